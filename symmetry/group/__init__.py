"""The global symmetries of a part, and the matching of faces that every search rests on."""
