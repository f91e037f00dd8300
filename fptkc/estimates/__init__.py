"""Bounds and estimates for a count that is out of reach. `rounds.py` shares out the time.

A *sampler* makes *runs*, each an independent unbiased estimate of one component's count.
"""
