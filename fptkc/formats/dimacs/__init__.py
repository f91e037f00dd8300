"""DIMACS CNF and its relatives: XOR lines, KNF, CNF+, and the counting competitions' dialects."""
