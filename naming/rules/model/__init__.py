"""A rule as data: its two sides, its positions, its events and its file."""
