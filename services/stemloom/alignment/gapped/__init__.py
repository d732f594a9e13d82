"""Forest alignment that may leave out one run of siblings in each loop."""
