"""What can go wrong in a tracked history."""

from occbridge.errors import OccbridgeError


class OperationError(OccbridgeError):
    """An operation failed. Its inputs are unchanged."""

    def __init__(self, id: str, cause: str) -> None:
        super().__init__(id, cause)
        self.id, self.cause = id, cause

    def __str__(self) -> str:
        return f"operation {self.id!r} failed: {self.cause}"
