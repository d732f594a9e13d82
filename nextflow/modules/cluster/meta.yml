name: stemloom_cluster
description: Sort many RNAs into families, and align each
keywords: [rna, secondary structure, cluster]
tools:
  - stemloom:
      description: Compares RNAs by sequence and secondary structure together
      licence: [MIT]
input:
  - - meta: {type: map, description: "The sample, such as [id: 'a']"}
    - records: {type: file, description: "RNAs in any format that Stemloom reads; one file or a list"}
output:
  json:
    - - meta: {type: map, description: The sample}
      - "${prefix}.json": {type: file, description: "The whole result, which other modules take"}
  tsv:
    - - meta: {type: map, description: The sample}
      - "${prefix}.tsv": {type: file, description: "The family of each RNA"}
  alignments:
    - - meta: {type: map, description: The sample}
      - "${prefix}/*.sto": {type: file, description: "The alignment of each family"}
  singletons:
    - - meta: {type: map, description: The sample}
      - "${prefix}/singletons.*": {type: file, description: "The RNAs without relatives"}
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
