name: stemloom_cluster_shard
description: Verify one share of the candidate pairs of a clustering
keywords: [rna, secondary structure, cluster]
tools:
  - stemloom:
      description: Compares RNAs by sequence and secondary structure together
      licence: [MIT]
input:
  - - meta: {type: map, description: "The sample, such as [id: 'a']"}
    - records: {type: file, description: "RNAs in any format that Stemloom reads; one file or a list"}
    - shard: {type: string, description: "Which part, such as 3/8"}
output:
  part:
    - - meta: {type: map, description: The sample}
      - "${prefix}.part.json": {type: file, description: "The part, for the merge"}
  versions:
    - - ${task.process}: {type: string, description: The process}
      - stemloom: {type: string, description: The program}
      - 'stemloom --version | cut -d " " -f 2': {type: eval, description: Its version}
topics:
  versions:
    - - ${task.process}: {type: string, description: The process}
      - stemloom: {type: string, description: The program}
      - 'stemloom --version | cut -d " " -f 2': {type: eval, description: Its version}
