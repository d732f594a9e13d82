- doc: Two related RNAs.
  job:
    sequences: {class: File, path: ../test-data/relatives.fa, filetype: fasta}
  outputs:
    anchors:
      asserts: {has_text: {text: cloverleaf_2}}
    alignment:
      asserts: {has_text: {text: sankoff alignment}}
