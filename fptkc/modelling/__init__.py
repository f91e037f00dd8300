"""Systems written in Python: variables, expressions over them, and their native constraints."""
