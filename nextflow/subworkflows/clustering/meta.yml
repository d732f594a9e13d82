name: clustering
description: Sort many RNAs into families, and align each
keywords: [rna, clustering, stemloom]
components: [cluster_shard, cluster_merge]
input:
  - samples: {description: "channel: [meta, records]"}
  - shards: {description: "integer: the tasks that share each verification"}
output:
  - table: {description: "The family of each RNA"}
  - alignments: {description: "One a family"}
