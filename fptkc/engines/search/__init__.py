"""Branching with learning and a cache, for what is too wide for the tables or is projected."""
