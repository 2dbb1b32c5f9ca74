"""The loops of a profile as named shapes, and as skeletons held by relations."""
