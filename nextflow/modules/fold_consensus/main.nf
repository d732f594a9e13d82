process STEMLOOM_FOLD_CONSENSUS {
    tag { meta.id.toString().replaceAll(/[^\w.-]/, '_') }
    label 'process_medium'
    conda "${moduleDir}/environment.yml"
    container 'stemloom-cli:0.1.0'

    input:
    tuple val(meta), path(alignment, stageAs: 'input/alignment*'), path(shape, stageAs: 'shape/*'), path(dms, stageAs: 'dms/*')

    output:
    tuple val(meta), path("${prefix}.json"), emit: json
    tuple val(meta), path("${prefix}.sto"), emit: stockholm
    tuple val(meta), path("${prefix}.txt"), emit: text
    tuple val(meta), path("*.{png,svg,pdf,html}"), emit: extras, optional: true
    tuple val("${task.process}"), val('stemloom'), eval('stemloom --version | cut -d " " -f 2'), emit: versions, topic: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    def memory = task.memory ? "--max-memory ${(task.memory.toBytes() * 0.9).toLong()}" : ''
    def shape_files = (shape instanceof List ? shape : [shape]).collect { each -> "--shape ${each}" }.join(' ')
    def dms_files = (dms instanceof List ? dms : [dms]).collect { each -> "--dms ${each}" }.join(' ')
    prefix = task.ext.prefix ?: task.tag
    """
    stemloom fold ${alignment} --consensus ${shape_files} ${dms_files} \\
        --format json -o ./${prefix}.json --also stockholm ./${prefix}.sto --also text ./${prefix}.txt \\
        --threads ${task.cpus} ${memory} ${args}
    """

    stub:
    prefix = task.ext.prefix ?: task.tag
    """
    touch ./${prefix}.json ./${prefix}.sto ./${prefix}.txt
    """
}
