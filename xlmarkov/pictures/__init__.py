"""State diagrams and curves, as SVG, PNG or PDF."""
