from .shapes import cells as cells
