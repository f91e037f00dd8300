"""Any attempt, cut into slices: to fit in memory, or to run on many workers."""
