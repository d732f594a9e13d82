"""The nouns that every other part speaks, with their errors and limits."""
