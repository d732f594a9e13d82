"""Exact pattern matches: finding, chaining and clustering."""
