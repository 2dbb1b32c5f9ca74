"""What can go wrong in a tracked history."""

from collections.abc import Iterator
from contextlib import contextmanager

from occbridge.errors import OccbridgeError


class OperationError(OccbridgeError):
    """An operation failed. Its inputs are unchanged."""

    def __init__(self, id: str, cause: str) -> None:
        super().__init__(id, cause)
        self.id, self.cause = id, cause

    def __str__(self) -> str:
        return f"operation {self.id!r} failed: {self.cause}"


class DuplicateIdError(OperationError, ValueError):
    """Two steps of one history have the same id, so that no name could tell them apart."""


class FormatError(OccbridgeError, ValueError):
    """A stored reference or board is malformed, or has a newer format than this release reads."""


def is_from_kernel(error: Exception) -> bool:
    """OCP's exceptions share no base class of their own."""
    return type(error).__module__.startswith("OCP")


@contextmanager
def attempting(id: str, task: str) -> Iterator[None]:
    """Turn what the kernel throws during a task into an `OperationError`."""
    try:
        yield
    except Exception as error:
        if not is_from_kernel(error):
            raise
        cause = str(error).strip() or type(error).__name__
        raise OperationError(id, f"the kernel cannot {task} ({cause})") from error
