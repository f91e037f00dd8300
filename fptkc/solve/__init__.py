"""From a question to its answer: parts, their forms, and the portfolio that runs the engines."""
