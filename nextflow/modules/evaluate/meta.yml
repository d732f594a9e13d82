name: stemloom_evaluate
description: Measure an alignment against a reference
keywords: [rna, secondary structure, evaluate]
tools:
  - stemloom:
      description: Compares RNAs by sequence and secondary structure together
      licence: [MIT]
input:
  - - meta: {type: map, description: "The sample, such as [id: 'a']"}
    - reference: {type: file, description: "The trusted alignment"}
    - test: {type: file, description: "The alignment to judge"}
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
