"""What `--tune NAME=off` switches off, each with the inputs on which it pays.

`benchmarks/ablation.py` measures that. None of them changes a count.
"""

WAYS = {
    "breadth_first_sweep": "tables with given margins, and rosters",
    "smoothed_sweep": "LDPC codes, and rosters in random order",
    "sweep_along": "colourings and independent sets of grids in random order",
    "dense_counter": "knapsacks, and codes counted by weight",
    "transform_domain": "fault trees, and parities under long clauses",
    "by_constraints": "network reliability, and other sweeps under a projection",
    "power_series": "knapsacks of many small weights, correlated or not",
    "matched_on_equations": "market split, and subset sums",
    "merged_in_order": "knapsacks and thresholds with long weights",
    "compared_on_each_sum": "knapsacks in two and in five dimensions",
    "slacks_at_once": "knapsacks in many dimensions, and tomography",
}
"""The ways of an engine. Each is named by words from the reason that its attempts give."""

REWRITES = {
    "probe": "planning problems, and scan circuits",
    "merge_equivalences": "circuits, and feature models",
    "subsume": "feature models, and planning problems",
    "vivify": "sorting networks, and competition instances",
    "find_backbones": "planning problems, and feature models",
    "eliminate": "circuits, and fault trees",
    "find_defined": "projected circuits whose hidden variables are gates",
    "drop_blocked": "projected competition instances",
    "factoring": "colourings, and at-most-ones that are written in pairs",
    "recovery": "XORs and one-hot groups that are written as clauses",
    "sum_rewriting": "rosters, and pseudo-Boolean instances that share sums",
    "carries": "tables with given margins, and equations over binary integers",
    "gaussian_elimination": "LDPC codes, and parity learning",
    "row_reduction": "sparse congruences, and trees of sums modulo m",
    "unsimplified_form": "competition instances that simplifying widens, projected or not",
}
"""The techniques of the simplifier, and the other forms that engines get."""

RULES = {
    "listing_first": "large circuits and ciphers that have few inputs",
    "second_graph": "competition instances with long clauses, and feature models",
    "random_min_fill": "fault trees, and multidimensional knapsacks",
    "margin": "rosters, and other sparse tables whose first trials flatter them",
    "drift": "all-interval series, and other CNFs on which the tables' estimates are far too low",
    "stalling": "magic squares, and permanents",
    "similar_plans": "rosters, and magic squares",
    "leading_form": "tables with given margins, and binary constraint networks",
    "first_looks": "all-interval series, and queens",
    "paced_search": "competition instances that the tables or the domains win, weighted or not",
    "search_first": "competition instances that the search wins, projected or not",
    "better_guide": "competition instances for which min-fill is far from the best",
    "truth_tables": "competition instances, projected or not",
    "tables_in_search": "weighted random clauses, and weighted competition instances",
    "renaming": "Latin squares, and graphs without a triangle",
    "backbone_branching": "random 3-SAT near its threshold",
    "lookahead": "projected competition instances",
    "blocked_clauses": "projected competition instances",
    "autarkies": "projected competition instances",
}
"""The rules of planning, of scheduling, and within the search."""

SWITCHES = WAYS | REWRITES | RULES
