"""All maximal exact pattern matches of two known structures (Siebert and Backofen 2007)."""
