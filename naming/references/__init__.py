"""Persistent names: from a cell to a reference, and from a reference to the cells of a rebuilt body."""
