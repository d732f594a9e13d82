class: GalaxyWorkflow
label: Stemloom motif search
doc: Find a motif in many RNAs, and draw each hit on the motif.
license: MIT
release: "0.1.0"
creator: [{class: Organization, name: The Stemloom developers}]
inputs:
  motif:
    type: data
    doc: One RNA with its structure.
    position: {left: 0, top: 0}
  targets:
    type: data
    doc: The RNAs to search.
    position: {left: 0, top: 150}
outputs:
  hits: {outputSource: search/table}
  bed: {outputSource: search/bed}
  picture: {outputSource: draw/picture}
steps:
  search:
    doc: Ranked hits with p-values.
    tool_id: stemloom_search
    tool_version: 0.1.0+galaxy0
    in: {motif|file: motif, records: targets}
    state: {motif: {source: file}}
    position: {left: 300, top: 100}
  draw:
    doc: How each hit differs from the motif.
    tool_id: stemloom_draw
    tool_version: 0.1.0+galaxy0
    in: {input: search/result}
    state: {kind: overlay}
    position: {left: 600, top: 0}
