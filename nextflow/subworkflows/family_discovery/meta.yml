name: family_discovery
description: Fold, cluster by distance, and align and draw each cluster
keywords: [rna, secondary structure, stemloom]
components: [fold, distance_shard, distance_merge, msa, draw]
input:
  - samples: {description: "channel: [meta, records]"}
  - shards: {description: "integer: the tasks that share each matrix"}
output:
  - matrix: {description: "The distances"}
  - alignments: {description: "One a cluster, whose name is added to meta.id"}
  - pictures: {description: "Their consensus structures"}
  - versions: {description: "The version that each process ran"}
