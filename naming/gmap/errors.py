"""What can go wrong with a map."""

from occbridge.errors import OccbridgeError


class MapError(OccbridgeError):
    """A mesh or a shape is no generalized map, or a map is not what a call needs. Nothing was changed."""
