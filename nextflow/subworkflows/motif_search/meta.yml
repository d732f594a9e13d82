name: motif_search
description: Find a motif, and draw each hit on it
keywords: [rna, secondary structure, stemloom]
components: [search, draw]
input:
  - samples: {description: "channel: [meta, motif, records]"}
output:
  - hits: {description: "The ranked hits"}
  - pictures: {description: "The best of them"}
  - versions: {description: "The version that each process ran"}
