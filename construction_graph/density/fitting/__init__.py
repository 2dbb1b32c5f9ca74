"""From a field's contour to an outline of lines and splines."""
