"""Whether two RNAs are related: their scores, and how often unrelated RNAs reach them."""
