"""Rows, grids and circles of congruent features."""
