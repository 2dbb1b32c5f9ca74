"""Stage 1, recognise: the part in its natural frame, and the features that its faces show."""
