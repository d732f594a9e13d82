process STEMLOOM_SCAN_SHARD {
    tag { meta.id.toString().replaceAll(/[^\w.-]/, '_') }
    label 'process_medium'
    conda "${moduleDir}/environment.yml"
    container 'stemloom-cli:0.1.0'

    input:
    tuple val(meta), path(query, stageAs: 'input/query*'), path(targets, stageAs: 'input/targets*'), val(shard)

    output:
    tuple val(meta), path("${prefix}.part.json"), emit: part
    tuple val("${task.process}"), val('stemloom'), eval('stemloom --version | cut -d " " -f 2'), emit: versions, topic: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    def memory = task.memory ? "--max-memory ${(task.memory.toBytes() * 0.9).toLong()}" : ''
    prefix = task.ext.prefix ?: task.tag
    """
    stemloom scan ${query} ${targets} \\
        --shard '${shard}' -o ./${prefix}.part.json \\
        --threads ${task.cpus} ${memory} ${args}
    """

    stub:
    prefix = task.ext.prefix ?: task.tag
    """
    touch ./${prefix}.part.json
    """
}
