"""Exact pattern matches over all likely structures (ExpaRNA-P)."""
