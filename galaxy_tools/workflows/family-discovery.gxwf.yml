class: GalaxyWorkflow
label: Stemloom family discovery
doc: Sort RNA sequences into families, align each, and draw its consensus structure.
license: MIT
release: "0.1.0"
creator: [{class: Organization, name: The Stemloom developers}]
inputs:
  sequences:
    type: data
    doc: A mixture of RNA sequences.
    position: {left: 0, top: 0}
  distance:
    type: float
    default: 0.6
    doc: From 0 to 1; families are joined up to this.
    position: {left: 0, top: 150}
outputs:
  clusters: {outputSource: cluster/clusters}
  heat_map: {outputSource: cluster/plot}
  alignments: {outputSource: align/alignment}
  consensus_pictures: {outputSource: draw/picture}
steps:
  fold:
    doc: Pair probabilities of each RNA.
    tool_id: stemloom_fold
    tool_version: 0.1.0+galaxy0
    in: {records: sequences}
    state: {ensemble: true, extras: null}
    position: {left: 300, top: 100}
  cluster:
    doc: All against all, and clusters.
    tool_id: stemloom_distance
    tool_version: 0.1.0+galaxy0
    in: {records: fold/result, clustering|threshold: distance}
    state: {metric: sankoff, clustering: {cut: threshold}}
    position: {left: 600, top: 0}
  align:
    doc: One alignment a cluster.
    tool_id: stemloom_msa
    tool_version: 0.1.0+galaxy0
    in: {records: cluster/members}
    position: {left: 900, top: 100}
  draw:
    doc: One picture a cluster.
    tool_id: stemloom_draw
    tool_version: 0.1.0+galaxy0
    in: {input: align/result}
    state: {kind: consensus}
    position: {left: 1200, top: 0}
