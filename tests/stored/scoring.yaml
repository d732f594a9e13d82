preset: structure
objective: similarity
base_indel: -7.5
pair_match: 10
pair_mismatch: 8
pair_indel: -5
base_table:
  - [1]
  - [0, 1]
  - [0.5, 0, 1]
  - [0, 0.5, 0, 1]
