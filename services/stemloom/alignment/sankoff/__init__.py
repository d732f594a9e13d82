"""Alignment and folding of plain sequences together, over their ensembles."""
