"""Fits the weights of the method `sankoff`: `python -m tests.fitting --help`."""
