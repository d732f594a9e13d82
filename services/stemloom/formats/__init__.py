"""Text to nouns and back, one file a format."""
