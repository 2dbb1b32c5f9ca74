"""The finite-element check of a part against its field."""
