"""Lines and cubic B-splines, and their fit to points."""
