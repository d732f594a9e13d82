name: stemloom_convert
description: Write RNAs or alignments in another format
keywords: [rna, secondary structure, convert]
tools:
  - stemloom:
      description: Compares RNAs by sequence and secondary structure together
      licence: [MIT]
input:
  - - meta: {type: map, description: "The sample, such as [id: 'a']"}
    - records: {type: file, description: "RNAs in any format that Stemloom reads; one file or a list"}
    - format: {type: string, description: "A value of --format, such as stockholm"}
output:
  converted:
    - - meta: {type: map, description: The sample}
      - "${prefix}.${format}": {type: file, description: "The converted file"}
  versions:
    - - ${task.process}: {type: string, description: The process}
      - stemloom: {type: string, description: The program}
      - 'stemloom --version | cut -d " " -f 2': {type: eval, description: Its version}
topics:
  versions:
    - - ${task.process}: {type: string, description: The process}
      - stemloom: {type: string, description: The program}
      - 'stemloom --version | cut -d " " -f 2': {type: eval, description: Its version}
