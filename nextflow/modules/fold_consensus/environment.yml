---
channels:
  - conda-forge
  - bioconda
dependencies:
  - stemloom=0.1.0
