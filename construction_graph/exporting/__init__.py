"""A graph as files for other programs, each run there and compared; and an assembly as one script."""
