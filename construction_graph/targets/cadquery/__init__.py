"""A construction as a plain CadQuery script."""
