"""Single RNAs: sequences and their structures."""
