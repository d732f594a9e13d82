process STEMLOOM_SEARCH {
    tag { meta.id.toString().replaceAll(/[^\w.-]/, '_') }
    label 'process_medium'
    conda "${moduleDir}/environment.yml"
    container 'stemloom-cli:0.1.0'

    input:
    tuple val(meta), path(motif, stageAs: 'input/motif*'), path(records, stageAs: 'input/records*')

    output:
    tuple val(meta), path("${prefix}.json"), emit: json
    tuple val(meta), path("${prefix}.tsv"), emit: tsv
    tuple val(meta), path("${prefix}.bed"), emit: bed
    tuple val(meta), path("*.{png,svg,pdf,html}"), emit: extras, optional: true
    tuple val("${task.process}"), val('stemloom'), eval('stemloom --version | cut -d " " -f 2'), emit: versions, topic: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    def memory = task.memory ? "--max-memory ${(task.memory.toBytes() * 0.9).toLong()}" : ''
    prefix = task.ext.prefix ?: task.tag
    """
    stemloom search ${motif} ${records} \\
        --format json -o ./${prefix}.json --also tsv ./${prefix}.tsv --also bed ./${prefix}.bed \\
        --threads ${task.cpus} ${memory} ${args}
    """

    stub:
    prefix = task.ext.prefix ?: task.tag
    """
    touch ./${prefix}.json ./${prefix}.tsv ./${prefix}.bed
    """
}
