"""Stage 5, write: a model as the kernel's solids, as a build123d script, or in words."""
