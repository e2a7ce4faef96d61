"""Cell values and tables to typed input: the one place that reads messy input."""
