name: stemloom_scan_shard
description: Scan one share of the genomes, with the E-values of all
keywords: [rna, secondary structure, scan]
tools:
  - stemloom:
      description: Compares RNAs by sequence and secondary structure together
      licence: [MIT]
input:
  - - meta: {type: map, description: "The sample, such as [id: 'a']"}
    - query: {type: file, description: "RNAs or alignments to look for"}
    - targets: {type: file, description: "FASTA of any size, packed or not; one file or a list"}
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
