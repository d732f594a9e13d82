name: stemloom
owner: stemloom
description: Compare RNAs by sequence and secondary structure together
long_description: |
  Folding, pairwise and multiple alignment, homology and motif search, families, distances, exact
  pattern matches, and pictures of all of them.
type: unrestricted
categories: [RNA, Sequence Analysis]
exclude: [workflows, tool_conf.xml]
auto_tool_repositories:
  name_template: "{{ tool_id }}"
  description_template: "Wrapper for {{ tool_name }}"
suite:
  name: suite_stemloom
  description: Compare RNAs by sequence and secondary structure together
  long_description: All tools of Stemloom.
