name: stemloom_distance_shard
description: Compute one part of a distance matrix
keywords: [rna, secondary structure, distance shard]
tools:
  - stemloom:
      description: Compares RNAs by sequence and secondary structure together
      licence: [MIT]
input:
  - - meta: {type: map, description: "The sample, such as [id: 'a']"}
    - records: {type: file, description: "RNAs in any format that Stemloom reads; one file or a list"}
    - shard: {type: string, description: "I/N, from 1/N to N/N"}
output:
  part:
    - - meta: {type: map, description: The sample}
      - "${prefix}.part.json": {type: file, description: "The part, for distance_merge"}
  versions:
    - - ${task.process}: {type: string, description: The process}
      - stemloom: {type: string, description: The program}
      - 'stemloom --version | cut -d " " -f 2': {type: eval, description: Its version}
topics:
  versions:
    - - ${task.process}: {type: string, description: The process}
      - stemloom: {type: string, description: The program}
      - 'stemloom --version | cut -d " " -f 2': {type: eval, description: Its version}
