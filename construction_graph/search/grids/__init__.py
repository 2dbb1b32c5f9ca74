"""For one direction or axis, the grid of all its primitives, and the best blocks in that grid."""
