"""Stage 2, search: the extrusions and revolutions that agree with points inside and outside the part."""
