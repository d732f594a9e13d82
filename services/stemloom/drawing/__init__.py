"""Nouns as pictures, and as a page that holds them."""
