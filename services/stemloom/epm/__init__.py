"""Exact pattern matches (EPMs): finding, chaining and clustering."""
