"""The partition function of ViennaRNA's default model (McCaskill 1990), vectorised."""
