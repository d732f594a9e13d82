name: stemloom_fold_consensus
description: Find the structure of an alignment, and test it for covariation
keywords: [rna, secondary structure, fold]
tools:
  - stemloom:
      description: Compares RNAs by sequence and secondary structure together
      licence: [MIT]
input:
  - - meta: {type: map, description: "The sample, such as [id: 'a']"}
    - alignment: {type: file, description: "Alignments in any format that Stemloom reads"}
    - shape: {type: file, description: "SHAPE reactivities: one file, a list, or []"}
    - dms: {type: file, description: "DMS reactivities, likewise"}
output:
  json:
    - - meta: {type: map, description: The sample}
      - "${prefix}.json": {type: file, description: "The whole result, which other modules take"}
  stockholm:
    - - meta: {type: map, description: The sample}
      - "${prefix}.sto": {type: file, description: "The alignment"}
  text:
    - - meta: {type: map, description: The sample}
      - "${prefix}.txt": {type: file, description: "The alignment with its significance and covariation, to read"}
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
