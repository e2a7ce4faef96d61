"""The places where the formulas run."""
