"""Boards from geometry, between two shapes that share no history."""
