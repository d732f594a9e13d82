"""Exact pattern matches, and the hits of a search."""
