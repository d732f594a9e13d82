include { STEMLOOM_SEARCH } from '../../modules/search'
include { STEMLOOM_DRAW } from '../../modules/draw'

// Find a motif, and draw each hit on it.
// nextflow.config, beside this file, has the options of the steps.
workflow MOTIF_SEARCH {
    take:
    samples // channel: [meta, motif, records]

    main:
    STEMLOOM_SEARCH(samples)
    STEMLOOM_DRAW(STEMLOOM_SEARCH.out.json.filter { _meta, hits -> hits.size() > 0 })

    hits = STEMLOOM_SEARCH.out.tsv
    pictures = STEMLOOM_DRAW.out.picture
    versions = STEMLOOM_SEARCH.out.versions.mix(
        STEMLOOM_DRAW.out.versions,
    )

    emit:
    hits
    pictures
    versions
}
