"""A construction in plain numbers: curves, swept profiles, and steps that add or cut them."""
