"""Maps from and to meshes, mesh files and kernel shapes."""
