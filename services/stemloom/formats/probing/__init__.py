"""Chemical probing data."""
