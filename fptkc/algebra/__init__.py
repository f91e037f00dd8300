"""What is summed over the models: counts, weights, polynomials or gates."""
