"""A list of steps: its patterns, its order and its variants."""
