"""A part's boundary as arrays: surfaces, edges, maximal faces, measures, distances and a mesh."""
