"""Dynamic programming on sparse tables, along an elimination forest of the incidence graph."""
