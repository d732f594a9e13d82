- doc: Two families, shuffled.
  job:
    sequences: {class: File, path: ../test-data/families.fa, filetype: fasta}
    distance: 0.5
  outputs:
    alignments:
      element_tests:
        cluster_1:
          asserts: {has_text: {text: fork_1}, not_has_text: {text: cloverleaf}}
        cluster_2:
          asserts: {has_text: {text: cloverleaf_1}}
    consensus_pictures:
      element_tests:
        cluster_2:
          asserts: {has_size: {min: 10000}}
