"""Searching long or many RNAs. Motif search starts in `targets.py`, and runs in `motif_*.py`."""
