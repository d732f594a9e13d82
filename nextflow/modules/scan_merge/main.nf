process STEMLOOM_SCAN_MERGE {
    tag { meta.id.toString().replaceAll(/[^\w.-]/, '_') }
    label 'process_single'
    conda "${moduleDir}/environment.yml"
    container 'stemloom-cli:0.1.0'

    input:
    tuple val(meta), path(query, stageAs: 'input/query*'), path(parts, stageAs: 'input/parts*')

    output:
    tuple val(meta), path("${prefix}.json"), emit: json
    tuple val(meta), path("${prefix}.tsv"), emit: tsv
    tuple val(meta), path("${prefix}.fa"), emit: fasta
    tuple val(meta), path("${prefix}.gff3"), emit: gff3
    tuple val(meta), path("${prefix}.bed"), emit: bed
    tuple val(meta), path("${prefix}.sto"), emit: stockholm
    tuple val(meta), path("*.{png,svg,pdf,html}"), emit: extras, optional: true
    tuple val("${task.process}"), val('stemloom'), eval('stemloom --version | cut -d " " -f 2'), emit: versions, topic: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    def memory = task.memory ? "--max-memory ${(task.memory.toBytes() * 0.9).toLong()}" : ''
    prefix = task.ext.prefix ?: task.tag
    """
    stemloom scan ${query} ${parts} --merge \\
        --format json -o ./${prefix}.json --also tsv ./${prefix}.tsv --also fasta ./${prefix}.fa \\
        --also gff3 ./${prefix}.gff3 --also bed ./${prefix}.bed --also stockholm ./${prefix}.sto \\
        --threads ${task.cpus} ${memory} ${args}
    """

    stub:
    prefix = task.ext.prefix ?: task.tag
    """
    touch ./${prefix}.json ./${prefix}.tsv ./${prefix}.fa ./${prefix}.gff3 ./${prefix}.bed ./${prefix}.sto
    """
}
