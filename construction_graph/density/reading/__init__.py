"""A density field from a table, an image or a mesh."""
