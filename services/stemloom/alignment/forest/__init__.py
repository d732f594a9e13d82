"""Forest alignment of two known structures (Höchsmann 2005, chapters 3 and 4)."""
