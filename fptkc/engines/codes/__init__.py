"""Linear codes over Z_m: list the words of a code or of its dual, or find only the light ones."""

MOST_BITS = 60
"""Log2 of the most words to list, and of the greatest sum that the kernels may meet."""
