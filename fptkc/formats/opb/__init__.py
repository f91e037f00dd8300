"""OPB, the format of the Pseudo-Boolean Competition, with products and the counters' dialects."""
