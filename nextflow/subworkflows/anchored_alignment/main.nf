include { STEMLOOM_FOLD } from '../../modules/fold'
include { STEMLOOM_EPM_FIND } from '../../modules/epm_find'
include { STEMLOOM_EPM_CHAIN } from '../../modules/epm_chain'
include { STEMLOOM_ALIGN } from '../../modules/align'

// Fold, find and chain exact matches, and align around them.
// nextflow.config, beside this file, has the options of the steps.
workflow ANCHORED_ALIGNMENT {
    take:
    samples // channel: [meta, records]

    main:
    STEMLOOM_FOLD(samples)
    STEMLOOM_EPM_FIND(STEMLOOM_FOLD.out.json)
    STEMLOOM_EPM_CHAIN(STEMLOOM_EPM_FIND.out.json)
    STEMLOOM_ALIGN(STEMLOOM_FOLD.out.json.join(STEMLOOM_EPM_CHAIN.out.json))

    chains = STEMLOOM_EPM_CHAIN.out.json
    alignments = STEMLOOM_ALIGN.out.json
    versions = STEMLOOM_FOLD.out.versions.mix(
        STEMLOOM_EPM_FIND.out.versions,
        STEMLOOM_EPM_CHAIN.out.versions,
        STEMLOOM_ALIGN.out.versions,
    )

    emit:
    chains
    alignments
    versions
}
