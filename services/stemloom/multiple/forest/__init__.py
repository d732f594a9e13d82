"""Progressive alignment of profile forests (Höchsmann 2005, chapter 5)."""
