"""Files to data types and back: a subfolder for each kind of content. Start at `registry`."""
