"""Which parts are the same, or mirror images of each other."""
