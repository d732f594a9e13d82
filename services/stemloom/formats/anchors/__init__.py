"""Anchors: positions that an alignment must match."""
