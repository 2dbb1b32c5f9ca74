"""Compare what is stored now with what an earlier version stored."""


def holds(new, old):
    """Whether a JSON value has all that an older one has."""
    if isinstance(old, dict):
        return all(holds(new[key], value) for key, value in old.items())
    return len(new) == len(old) and all(map(holds, new, old)) if isinstance(old, list) else new == old
