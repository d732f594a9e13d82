"""Pairwise and multiple alignments, and their accuracy."""
