"""The trials of one recovery: what is held back for later, and which one becomes the result."""
