include { STEMLOOM_FOLD } from '../../modules/fold'
include { STEMLOOM_DISTANCE_SHARD } from '../../modules/distance_shard'
include { STEMLOOM_DISTANCE_MERGE } from '../../modules/distance_merge'
include { STEMLOOM_MSA } from '../../modules/msa'
include { STEMLOOM_DRAW } from '../../modules/draw'

// Fold, cluster by distance, and align and draw each cluster.
// nextflow.config, beside this file, has the options of the steps.
workflow FAMILY_DISCOVERY {
    take:
    samples // channel: [meta, records]
    shards // integer: the tasks that share each matrix

    main:
    STEMLOOM_FOLD(samples)
    STEMLOOM_DISTANCE_SHARD(
        STEMLOOM_FOLD.out.json.flatMap { meta, records ->
            (1..shards).collect { index -> [meta + [shard: index], records, "${index}/${shards}"] }
        }
    )
    // In a fixed order, so that -resume knows the merge again.
    parts = STEMLOOM_DISTANCE_SHARD.out.part
        .map { meta, part -> [meta.findAll { entry -> entry.key != 'shard' }, [meta.shard, part]] }
        .groupTuple(size: shards)
        .map { meta, own -> [meta, own.toSorted { each -> each[0] }.collect { each -> each[1] }] }
    STEMLOOM_DISTANCE_MERGE(parts.join(STEMLOOM_FOLD.out.json))
    STEMLOOM_MSA(
        STEMLOOM_DISTANCE_MERGE.out.clusters
            .transpose()
            .map { meta, records -> [meta + [id: "${meta.id}.${records.baseName}".toString()], records] }
    )
    STEMLOOM_DRAW(STEMLOOM_MSA.out.json)

    matrix = STEMLOOM_DISTANCE_MERGE.out.tsv
    alignments = STEMLOOM_MSA.out.stockholm
    pictures = STEMLOOM_DRAW.out.picture
    versions = STEMLOOM_FOLD.out.versions.mix(
        STEMLOOM_DISTANCE_SHARD.out.versions,
        STEMLOOM_DISTANCE_MERGE.out.versions,
        STEMLOOM_MSA.out.versions,
        STEMLOOM_DRAW.out.versions,
    )

    emit:
    matrix
    alignments
    pictures
    versions
}
