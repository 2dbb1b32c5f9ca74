"""What can go wrong with a rule."""

from occbridge.errors import OccbridgeError


class RuleError(OccbridgeError):
    """A rule is malformed, or could break a map. `node` is the node at fault, where there is one."""

    def __init__(self, message: str, node: str | None = None) -> None:
        super().__init__(message)
        self.node = node


class MatchError(OccbridgeError):
    """A rule does not apply at the given place, or its result would be too large. The map is unchanged."""


class InferenceError(OccbridgeError):
    """No rule explains an example."""
