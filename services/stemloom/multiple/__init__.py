"""Multiple alignment: profiles, guide trees, clusters and consensus structures."""
