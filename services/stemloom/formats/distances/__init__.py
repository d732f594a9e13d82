"""Distance matrices, their shards, and trees."""
