- doc: Iron-responsive elements.
  job:
    motif: {class: File, path: ../test-data/ire.dbn, filetype: txt}
    targets: {class: File, path: ../test-data/ire-targets.fa, filetype: fasta}
  outputs:
    bed:
      asserts: {has_text: {text: "two_copies\t15\t38"}}
