name: stemloom_regions
description: Rank the conserved structured regions of an alignment
keywords: [rna, secondary structure, regions]
tools:
  - stemloom:
      description: Compares RNAs by sequence and secondary structure together
      licence: [MIT]
input:
  - - meta: {type: map, description: "The sample, such as [id: 'a']"}
    - alignment: {type: file, description: "Alignments in any format that Stemloom reads"}
output:
  tsv:
    - - meta: {type: map, description: The sample}
      - "${prefix}.tsv": {type: file, description: "The result as a table"}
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
