"""The .cons language: one statement a line, written like the Python model."""
