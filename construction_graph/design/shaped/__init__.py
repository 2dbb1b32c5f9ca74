"""The dimensions of the solids that are recognised whole."""
