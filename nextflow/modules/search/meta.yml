name: stemloom_search
description: Find one motif in many RNAs
keywords: [rna, secondary structure, search]
tools:
  - stemloom:
      description: Compares RNAs by sequence and secondary structure together
      licence: [MIT]
input:
  - - meta: {type: map, description: "The sample, such as [id: 'a']"}
    - motif: {type: file, description: "One RNA with its structure"}
    - records: {type: file, description: "RNAs in any format that Stemloom reads; one file or a list"}
output:
  json:
    - - meta: {type: map, description: The sample}
      - "${prefix}.json": {type: file, description: "The whole result, which other modules take"}
  tsv:
    - - meta: {type: map, description: The sample}
      - "${prefix}.tsv": {type: file, description: "The result as a table"}
  bed:
    - - meta: {type: map, description: The sample}
      - "${prefix}.bed": {type: file, description: "The places of the hits"}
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
