include { STEMLOOM_CLUSTER_SHARD } from '../../modules/cluster_shard'
include { STEMLOOM_CLUSTER_MERGE } from '../../modules/cluster_merge'

// Sort many RNAs into families, and align each.
// nextflow.config, beside this file, has the options of the steps.
workflow CLUSTERING {
    take:
    samples // channel: [meta, records]
    shards // integer: the tasks that share each verification

    main:
    STEMLOOM_CLUSTER_SHARD(
        samples.flatMap { meta, records ->
            (1..shards).collect { index -> [meta + [shard: index], records, "${index}/${shards}"] }
        }
    )
    // In a fixed order, so that -resume knows the merge again.
    parts = STEMLOOM_CLUSTER_SHARD.out.part
        .map { meta, part -> [meta.findAll { entry -> entry.key != 'shard' }, [meta.shard, part]] }
        .groupTuple(size: shards)
        .map { meta, own -> [meta, own.toSorted { each -> each[0] }.collect { each -> each[1] }] }
    STEMLOOM_CLUSTER_MERGE(parts.join(samples))

    table = STEMLOOM_CLUSTER_MERGE.out.tsv
    alignments = STEMLOOM_CLUSTER_MERGE.out.alignments

    emit:
    table
    alignments
}
