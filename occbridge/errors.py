"""The errors that a user can act on."""


class OccbridgeError(Exception):
    """The base of this project's errors. Its message is one sentence that names the cause."""


class ReadError(OccbridgeError):
    """An input is missing, damaged, or holds no exact geometry."""
