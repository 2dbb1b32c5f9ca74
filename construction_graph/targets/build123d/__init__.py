"""A construction as a plain build123d script."""
