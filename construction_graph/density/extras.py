"""Libraries that come with an optional extra."""

from __future__ import annotations

from importlib import import_module

from occbridge.errors import OccbridgeError

_MODULES = {
    "images": ("density", ["PIL.Image"]),
    "MATLAB 7.3 files": ("density", ["h5py"]),
    "finite elements": ("fem", ["skfem", "pythoncdt", "matplotlib"]),
}


def require(purpose: str) -> None:
    """Make sure that the libraries for a purpose can be imported, or say how to get them."""
    extra, modules = _MODULES[purpose]
    try:
        for module in modules:
            import_module(module)
    except ImportError as error:
        raise OccbridgeError(
            f'{purpose} need an extra: pip install "occbridge[{extra}]" ({error})'
        ) from error
