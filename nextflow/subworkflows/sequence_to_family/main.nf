include { STEMLOOM_SCAN_SHARD } from '../../modules/scan_shard'
include { STEMLOOM_SCAN_MERGE } from '../../modules/scan_merge'
include { STEMLOOM_MSA } from '../../modules/msa'
include { STEMLOOM_DRAW } from '../../modules/draw'

// Scan genomes for an RNA, align the shared part of its hits, test the consensus, and draw it.
// nextflow.config, beside this file, has the options of the steps.
workflow SEQUENCE_TO_FAMILY {
    take:
    samples // channel: [meta, query, genomes]
    shards // integer: the tasks that share each scan

    main:
    STEMLOOM_SCAN_SHARD(
        samples.flatMap { meta, query, genomes ->
            (1..shards).collect { index -> [meta + [shard: index], query, genomes, "${index}/${shards}"] }
        }
    )
    // In a fixed order, so that -resume knows the merge again.
    parts = STEMLOOM_SCAN_SHARD.out.part
        .map { meta, part -> [meta.findAll { entry -> entry.key != 'shard' }, [meta.shard, part]] }
        .groupTuple(size: shards)
        .map { meta, own -> [meta, own.toSorted { each -> each[0] }.collect { each -> each[1] }] }
    STEMLOOM_SCAN_MERGE(samples.map { meta, query, _genomes -> [meta, query] }.join(parts))
    STEMLOOM_MSA(
        STEMLOOM_SCAN_MERGE.out.fasta.filter { meta, sequences ->
            def count = sequences.countFasta()
            if (count < 2) {
                log.warn("${meta.id}: found ${count} significant hits, and a family takes two")
            }
            count >= 2
        }
    )
    STEMLOOM_DRAW(STEMLOOM_MSA.out.json)

    hits = STEMLOOM_SCAN_MERGE.out.tsv
    alignment = STEMLOOM_MSA.out.stockholm
    evidence = STEMLOOM_MSA.out.text
    figure = STEMLOOM_DRAW.out.picture

    emit:
    hits
    alignment
    evidence
    figure
}
