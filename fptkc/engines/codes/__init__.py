"""XORs as a linear code: list its words or those of its dual, or find only the light ones."""
