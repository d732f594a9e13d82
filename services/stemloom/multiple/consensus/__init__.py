"""The consensus of aligned rows: its pseudoknots, and the statistics that support it."""
