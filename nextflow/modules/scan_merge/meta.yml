name: stemloom_scan_merge
description: Rank the hits of all shards of a scan
keywords: [rna, secondary structure, scan]
tools:
  - stemloom:
      description: Compares RNAs by sequence and secondary structure together
      licence: [MIT]
input:
  - - meta: {type: map, description: "The sample, such as [id: 'a']"}
    - query: {type: file, description: "RNAs or alignments to look for"}
    - parts: {type: file, description: "The parts of all shards"}
output:
  json:
    - - meta: {type: map, description: The sample}
      - "${prefix}.json": {type: file, description: "The whole result, which other modules take"}
  tsv:
    - - meta: {type: map, description: The sample}
      - "${prefix}.tsv": {type: file, description: "The result as a table"}
  fasta:
    - - meta: {type: map, description: The sample}
      - "${prefix}.fa": {type: file, description: "The sequences of the hits"}
  gff3:
    - - meta: {type: map, description: The sample}
      - "${prefix}.gff3": {type: file, description: "The hits as GFF3"}
  bed:
    - - meta: {type: map, description: The sample}
      - "${prefix}.bed": {type: file, description: "The hits as BED"}
  stockholm:
    - - meta: {type: map, description: The sample}
      - "${prefix}.sto": {type: file, description: "The hits in their query's columns"}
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
