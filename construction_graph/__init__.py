"""Recover the operations that build a part, as a graph and as an editable script."""

import lazy_loader

# The names stand in __init__.pyi and load on first use, so that `occbridge --help` needs no kernel.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
