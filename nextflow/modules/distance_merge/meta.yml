name: stemloom_distance_merge
description: Gather the parts of a distance matrix
keywords: [rna, secondary structure, distance merge]
tools:
  - stemloom:
      description: Compares RNAs by sequence and secondary structure together
      licence: [MIT]
input:
  - - meta: {type: map, description: "The sample, such as [id: 'a']"}
    - parts: {type: file, description: "All parts, in any order"}
    - records: {type: file, description: "The RNAs, for --split; else []"}
output:
  tsv:
    - - meta: {type: map, description: The sample}
      - "${prefix}.tsv": {type: file, description: "The square matrix"}
  tree:
    - - meta: {type: map, description: The sample}
      - "${prefix}.nwk": {type: file, description: "Its tree"}
  table:
    - - meta: {type: map, description: The sample}
      - "*.clusters.tsv": {type: file, description: "With --clusters NAME.clusters.tsv, the cluster of each record"}
  clusters:
    - - meta: {type: map, description: The sample}
      - "clusters/*": {type: file, description: "With --split clusters, the records of each cluster"}
  extras:
    - - meta: {type: map, description: The sample}
      - "*.{png,svg,pdf,html}": {type: file, description: "What --plot and --report in ext.args wrote"}
  versions:
    - - ${task.process}: {type: string, description: The process}
      - stemloom: {type: string, description: The program}
      - 'stemloom --version | cut -d " " -f 2': {type: eval, description: Its version}
topics:
  versions:
    - - ${task.process}: {type: string, description: The process}
      - stemloom: {type: string, description: The program}
      - 'stemloom --version | cut -d " " -f 2': {type: eval, description: Its version}
