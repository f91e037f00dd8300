"""Exact and rounded numbers, and their way to the kernels and back."""
