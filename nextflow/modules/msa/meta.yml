name: stemloom_msa
description: Align many RNAs and find their consensus
keywords: [rna, secondary structure, msa]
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
      - "${prefix}.tsv": {type: file, description: "The result as a table"}
  stockholm:
    - - meta: {type: map, description: The sample}
      - "${prefix}.sto": {type: file, description: "The alignment"}
  tree:
    - - meta: {type: map, description: The sample}
      - "${prefix}.nwk": {type: file, description: "The guide tree"}
  extras:
    - - meta: {type: map, description: The sample}
      - "*.{png,svg,pdf,html}": {type: file, description: "What --plot and --report in ext.args wrote"}
  versions:
    - - ${task.process}: {type: string, description: The process}
      - stemloom: {type: string, description: The program}
      - 'stemloom --version | cut -d " " -f 2': {type: eval, description: Its version}
  text:
    - - meta: {type: map, description: The sample}
      - "${prefix}.txt": {type: file, description: "The alignment with its significance and covariation, to read"}
topics:
  versions:
    - - ${task.process}: {type: string, description: The process}
      - stemloom: {type: string, description: The program}
      - 'stemloom --version | cut -d " " -f 2': {type: eval, description: Its version}
