process STEMLOOM_CONVERT {
    tag { meta.id.toString().replaceAll(/[^\w.-]/, '_') }
    label 'process_single'
    conda "${moduleDir}/environment.yml"
    container 'stemloom-cli:0.1.0'

    input:
    tuple val(meta), path(records, stageAs: 'input/records*'), val(format)

    output:
    tuple val(meta), path("${prefix}.${format}"), emit: converted
    tuple val("${task.process}"), val('stemloom'), eval('stemloom --version | cut -d " " -f 2'), emit: versions, topic: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    def memory = task.memory ? "--max-memory ${(task.memory.toBytes() * 0.9).toLong()}" : ''
    prefix = task.ext.prefix ?: task.tag
    """
    stemloom convert ${records} \\
        --format '${format}' -o './${prefix}.${format}' \\
        --threads ${task.cpus} ${memory} ${args}
    """

    stub:
    prefix = task.ext.prefix ?: task.tag
    """
    touch ./${prefix}.${format}
    """
}
