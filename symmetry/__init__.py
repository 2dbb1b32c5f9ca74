"""Global and local symmetries, super rectangles and repetitions of a part."""

import lazy_loader

# The names stand in __init__.pyi and load on first use, so that `occbridge --help` needs no kernel.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
