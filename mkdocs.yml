# `make site` builds the manual, with no request to any other host.
site_name: Stemloom
use_directory_urls: false
theme: {name: readthedocs, highlightjs: false, navigation_depth: 2}
hooks: [docs/site_pages.py]
exclude_docs: |
  *.py
  __pycache__
  node_modules
validation: {anchors: warn, omitted_files: warn}
not_in_nav: examples/README.md
nav:
  - Stemloom: index.md
  - Start: [guide.md, tutorials.md, gallery.md, recipes.md, install.md, glossary.md]
  - Families: [scan.md, msa.md, consensus.md, cluster.md, long.md, regions.md]
  - One or two RNAs: [folding.md, probing.md, alignment.md, sankoff.md, transfer.md]
  - Motifs and distances: [search.md, epm.md, distances.md]
  - Platforms: [galaxy.md, nextflow.md, services.md]
  - Reference: [commands.md, api.md, formats.md, pictures.md, forester.md]
  - Background: [methods.md, performance.md, architecture.md]
