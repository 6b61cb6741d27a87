"""What the two grids for early exercise share: the unit put, and its Greeks."""
