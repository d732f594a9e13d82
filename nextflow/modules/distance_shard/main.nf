process STEMLOOM_DISTANCE_SHARD {
    tag { meta.id.toString().replaceAll(/[^\w.-]/, '_') }
    label 'process_medium'
    container 'stemloom-cli'

    input:
    tuple val(meta), path(records, stageAs: 'input/records*'), val(shard)

    output:
    tuple val(meta), path("${prefix}.part.json"), emit: part
    tuple val("${task.process}"), val('stemloom'), eval('stemloom --version | cut -d " " -f 2'), emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    def memory = task.memory ? "--max-memory ${task.memory.toBytes()}" : ''
    prefix = task.ext.prefix ?: task.tag
    """
    stemloom distance ${records} \\
        --shard '${shard}' -o ./${prefix}.part.json \\
        --threads ${task.cpus} ${memory} ${args}
    """

    stub:
    prefix = task.ext.prefix ?: task.tag
    """
    touch ./${prefix}.part.json
    """
}
