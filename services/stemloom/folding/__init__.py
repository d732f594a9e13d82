"""Structures and ensembles from sequences."""
