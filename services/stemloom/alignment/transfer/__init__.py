"""Infer the structure of a plain sequence from a homologue whose structure is known."""
