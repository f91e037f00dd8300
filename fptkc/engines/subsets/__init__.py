"""Projection on the tables: a row is the set of states that the hidden variables can reach."""
