class: GalaxyWorkflow
label: Stemloom sequence to family
doc: From one RNA and some genomes to a family, its consensus structure and the evidence for it.
license: MIT
release: "0.1.0"
creator: [{class: Organization, name: The Stemloom developers}]
inputs:
  query:
    type: data
    doc: One RNA, with or without its structure.
    position: {left: 0, top: 0}
  genomes:
    type: collection
    collection_type: list
    doc: FASTA of genomes or transcripts, packed or not.
    position: {left: 0, top: 150}
outputs:
  hits: {outputSource: scan/table}
  alignment: {outputSource: align/alignment}
  evidence: {outputSource: align/evidence}
  figure: {outputSource: align/plot}
  consensus: {outputSource: draw/picture}
steps:
  scan:
    doc: The significant homologues.
    tool_id: stemloom_scan
    tool_version: 0.1.0+galaxy0
    in: {query: query, records: genomes}
    state: {max_e_value: 0.01}
    position: {left: 300, top: 50}
  align:
    doc: Their shared part, its consensus structure, and the test of covariation.
    tool_id: stemloom_msa
    tool_version: 0.1.0+galaxy0
    in: {records: scan/sequences}
    state: {mode: local}
    position: {left: 600, top: 50}
  draw:
    doc: The consensus alone, as a PDF for a paper.
    tool_id: stemloom_draw
    tool_version: 0.1.0+galaxy0
    in: {input: align/result}
    state: {kind: consensus, file_type: pdf}
    position: {left: 900, top: 50}
