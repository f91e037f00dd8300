"""A sweep by whole groups of variables, in which one state stands for all its symmetric images."""
