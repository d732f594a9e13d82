name: stemloom_draw
description: Draw a structure or a result
keywords: [rna, secondary structure, draw]
tools:
  - stemloom:
      description: Compares RNAs by sequence and secondary structure together
      licence: [MIT]
input:
  - - meta: {type: map, description: "The sample, such as [id: 'a']"}
    - result: {type: file, description: "RNAs, an alignment, or the JSON of another module"}
output:
  picture:
    - - meta: {type: map, description: The sample}
      - "${prefix}.${extension}": {type: file, description: "A PNG; or set ext.suffix to svg or pdf"}
  report:
    - - meta: {type: map, description: The sample}
      - "*.html": {type: file, description: "What --report in ext.args wrote"}
  versions:
    - - ${task.process}: {type: string, description: The process}
      - stemloom: {type: string, description: The program}
      - 'stemloom --version | cut -d " " -f 2': {type: eval, description: Its version}
topics:
  versions:
    - - ${task.process}: {type: string, description: The process}
      - stemloom: {type: string, description: The program}
      - 'stemloom --version | cut -d " " -f 2': {type: eval, description: Its version}
