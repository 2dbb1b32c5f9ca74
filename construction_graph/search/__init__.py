"""The backward search on points: from a part to a list of added and cut primitives."""
