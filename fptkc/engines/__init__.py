"""The methods of counting. Each is one module with an `ENGINE` class, and one line in this list."""

MODULES = {
    "gauss": "fptkc.engines.gauss",
    "codes": "fptkc.engines.codes.engine",
    "dp": "fptkc.engines.tables.engine",
    "search": "fptkc.engines.search.engine",
    "subsets": "fptkc.engines.subsets.engine",
    "modular": "fptkc.engines.modular.engine",
    "halves": "fptkc.engines.halves.engine",
}

AT_ONCE = ("gauss", "dp", "search")
"""The others are asked only once the work ahead pays for importing them."""
