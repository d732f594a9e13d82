- doc: Four tRNA genes, planted in random sequence.
  job:
    query: {class: File, path: ../test-data/alanine.fa, filetype: fasta}
    genomes:
      class: Collection
      collection_type: list
      elements:
        - {class: File, identifier: genome, path: ../test-data/genome.fa, filetype: fasta}
  outputs:
    evidence:
      asserts: {has_text: {text: "these RNAs are related"}}
