"""What `--tune NAME=off` switches off, each with the inputs on which it pays.

`benchmarks/ablation.py` measures that. None of them changes a count.
"""

WAYS = {
    "breadth_first_sweep": "tables with given margins, and domino tilings",
    "smoothed_sweep": "LDPC codes, and rosters in random order",
    "digit_sweep": "integers with wide ranges, and tables with large margins",
    "beam_sweep": "paths and connectivity in irregular networks",
    "dense_counter": "independent sets and codes of a given size",
    "by_constraints": "network reliability, and projected sums",
    "sum_over_signs": "permanents, Langford pairs, and matchings in three dimensions",
    "hamming_ball": "the robustness of binarised neural networks",
    "power_series": "knapsacks of many small weights, correlated or not",
    "matched_on_equations": "market split, and subset sums",
    "merged_in_order": "knapsacks with long weights",
    "compared_on_each_sum": "knapsacks in two and in five dimensions",
    "biased_coins": "samples of knapsacks",
    "branching_on_values": "magic squares, Costas arrays, and self-avoiding walks",
    "domains_in_order": "a competition instance, and binary constraints within a band",
    "looking_ahead": "colourings of sparse graphs that have few",
    "listing_solutions": "projections of colourings and puzzles that have few solutions",
    "slacks_at_once": "knapsacks in many dimensions, and tomography",
}
"""The ways of an engine. Each is named by words from the reason that its attempts give."""

REWRITES = {
    "probe": "planning problems, and competition instances",
    "merge_equivalences": "planning problems, and feature models",
    "subsume": "scan circuits, and competition instances",
    "vivify": "sorting networks, and competition instances",
    "find_backbones": "planning problems, and competition instances",
    "eliminate": "circuits, and competition instances",
    "find_defined": "no count of the benchmarks, but `simplify` promises the defined variables",
    "factoring": "one competition instance, which is out of reach without it",
    "sharing": "covering problems, and dependencies among packages",
    "recovery": "XORs that are written as clauses",
    "sum_rewriting": "rosters, and alternating-sign matrices",
    "gaussian_elimination": "trees of parities, and fault trees",
    "row_reduction": "trees of sums modulo m",
    "unsimplified_form": "competition instances that simplifying widens, projected or not",
}
"""The techniques of the simplifier, and the other forms that engines get."""

RULES = {
    "dense_tables": "Bayesian networks and spin models, with factors or with weighted integers",
    "second_graph": "competition instances, weighted or not",
    "random_min_fill": "flows, and fault trees",
    "russian_dolls": "nearly largest sets without a pattern, and smallest dominating sets",
    "margin": "rosters, and LDPC codes",
    "drift": "no benchmark, but it bounds the loss to a forecast that keeps growing",
    "stalling": "permanents, and magic squares",
    "similar_plans": "rosters, and all-interval series",
    "leading_form": "tables with given margins, and binary constraint networks",
    "paced_search": "two cores, where the tables or the domains win a competition instance",
    "search_first": "two cores, where the search wins a competition instance",
    "tables_in_search": "random clauses, and competition instances, weighted or projected",
    "renaming": "graphs without a triangle, and Latin squares as clauses",
    "backbone_branching": "random 3-SAT near its threshold",
    "interchangeable_values": "colourings with many colours, and passwords",
    "implied_equations": "magic squares and hexagons",
    "gauss_jordan": "random clauses, independent sets and covers, beside long XORs",
    "lookahead": "projected competition instances",
    "blocked_clauses": "projected competition instances",
}
"""The rules of planning, of scheduling, and within the search."""

SWITCHES = WAYS | REWRITES | RULES
