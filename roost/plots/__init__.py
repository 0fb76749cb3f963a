"""Pictures, as SVG with no outside parts."""
