"""Bulletin boards: what one operation did to each vertex, edge, face and solid."""
