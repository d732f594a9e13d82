"""Pictures of RNAs and results, and the HTML report."""
