"""Solids that the search cannot draw, recognised whole on the faces that they leave."""
