"""Linear systems modulo m, counted by listing their solutions or the combinations of their rows."""
