"""What the formats share: decoding, line numbers, letters, names and numbers."""
