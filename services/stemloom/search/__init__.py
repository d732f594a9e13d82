"""One motif in many RNAs."""
