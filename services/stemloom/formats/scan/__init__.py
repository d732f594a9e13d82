"""The files of a scan for homologues: its queries, its streamed targets, and its hits."""
