"""One model, many inputs: a program of sums and products, made once and replayed on rows."""
