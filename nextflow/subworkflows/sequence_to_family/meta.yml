name: sequence_to_family
description: Scan genomes for an RNA, align its hits, test the consensus, and draw it
keywords: [rna, homology search, stemloom]
components: [scan_shard, scan_merge, msa, draw]
input:
  - samples: {description: "channel: [meta, query, genomes]"}
  - shards: {description: "integer: the tasks that share each scan"}
output:
  - hits: {description: "The ranked hits"}
  - alignment: {description: "The family, as Stockholm"}
  - evidence: {description: "Its p-value and covarying pairs, to read"}
  - figure: {description: "Its consensus and typical rows"}
