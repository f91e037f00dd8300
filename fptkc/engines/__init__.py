"""The methods of counting, by name. Each module has an `ENGINE` class, and imports little else.

They form four families: gauss and codes do linear algebra; dp, subsets and layers tabulate; search
and domains branch; halves and listing enumerate. They see a form in this order.
"""

MODULES = {
    "gauss": "fptkc.engines.gauss",
    "dp": "fptkc.engines.tables.engine",
    "search": "fptkc.engines.search.engine",
    "subsets": "fptkc.engines.subsets.engine",
    "codes": "fptkc.engines.codes.engine",
    "modular": "fptkc.engines.codes.modular",
    "halves": "fptkc.engines.halves.engine",
    "layers": "fptkc.engines.layers.engine",
    "domains": "fptkc.engines.domains.engine",
    "listing": "fptkc.engines.listing.engine",
}
