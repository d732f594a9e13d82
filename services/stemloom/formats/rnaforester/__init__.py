"""RNAforester's input and output, for `stemloom forester`."""
