"""The questions that a `System` and a `Circuit` share: arguments, answers, and the sums between."""
