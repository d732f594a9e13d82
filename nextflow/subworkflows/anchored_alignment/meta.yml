name: anchored_alignment
description: Fold, find and chain exact matches, and align around them
keywords: [rna, secondary structure, stemloom]
components: [fold, epm_find, epm_chain, align]
input:
  - samples: {description: "channel: [meta, records]"}
output:
  - chains: {description: "The anchors"}
  - alignments: {description: "The alignments"}
  - versions: {description: "The version that each process ran"}
