"""Covariation: which pairs of columns change together, beyond what descent alone explains.

tree       the rows' own tree
null       what descent along it predicts for each base
placement  the bases that owe their column to structure alone, and do not count
score      a p-value for a pair of columns
e_values   the entry point, which joins these
"""
