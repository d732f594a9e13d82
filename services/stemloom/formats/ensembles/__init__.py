"""RNAs with base pair probabilities."""
