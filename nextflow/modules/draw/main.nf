process STEMLOOM_DRAW {
    tag { meta.id.toString().replaceAll(/[^\w.-]/, '_') }
    label 'process_single'
    conda "${moduleDir}/environment.yml"
    container 'stemloom-cli:0.1.0'

    input:
    tuple val(meta), path(result, stageAs: 'input/result*')

    output:
    tuple val(meta), path("${prefix}.${extension}"), emit: picture
    tuple val(meta), path("*.html"), emit: report, optional: true
    tuple val("${task.process}"), val('stemloom'), eval('stemloom --version | cut -d " " -f 2'), emit: versions, topic: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    def memory = task.memory ? "--max-memory ${(task.memory.toBytes() * 0.9).toLong()}" : ''
    extension = task.ext.suffix ?: 'png'
    prefix = task.ext.prefix ?: task.tag
    """
    stemloom draw ${result} \\
        -o ./${prefix}.${extension} \\
        --threads ${task.cpus} ${memory} ${args}
    """

    stub:
    extension = task.ext.suffix ?: 'png'
    prefix = task.ext.prefix ?: task.tag
    """
    touch ./${prefix}.${extension}
    """
}
