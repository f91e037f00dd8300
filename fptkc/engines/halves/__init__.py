"""Meet in the middle: the sums of two halves of the variables are listed, and then paired."""
