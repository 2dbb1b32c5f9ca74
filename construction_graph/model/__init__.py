"""The parametric model: operations whose numbers follow named dimensions, their graph, and its storage."""
