class: GalaxyWorkflow
label: Stemloom anchored alignment
doc: Fold RNAs, find and chain the patterns that they share exactly, and align them around those.
license: MIT
release: "0.1.0"
creator: [{class: Organization, name: The Stemloom developers}]
inputs:
  sequences:
    type: data
    doc: Two RNA sequences.
    position: {left: 0, top: 0}
outputs:
  anchors: {outputSource: chain/table}
  alignment: {outputSource: align/alignment}
  picture: {outputSource: align/plot}
steps:
  fold:
    doc: Pair probabilities of each RNA.
    tool_id: stemloom_fold
    tool_version: 0.1.0+galaxy0
    in: {records: sequences}
    state: {ensemble: true, advanced: {in_loop: true}}
    position: {left: 300, top: 100}
  find:
    doc: Matches that are strong enough to be anchors.
    tool_id: stemloom_epm_find
    tool_version: 0.1.0+galaxy0
    in: {records: fold/result}
    state: {extras: null, advanced: {min_score: 20}}
    position: {left: 600, top: 0}
  chain:
    doc: The best matches that fit together.
    tool_id: stemloom_epm_chain
    tool_version: 0.1.0+galaxy0
    in: {records: find/result}
    position: {left: 900, top: 100}
  align:
    doc: The alignment that holds them.
    tool_id: stemloom_align
    tool_version: 0.1.0+galaxy0
    in: {records: fold/result, anchors: chain/result}
    position: {left: 1200, top: 0}
