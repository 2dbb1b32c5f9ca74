"""Solids whose section travels along a path: rods, pipes, bars, springs and threads."""
