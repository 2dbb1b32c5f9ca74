"""Operations as rules on generalized maps: applied, inferred from one example, and their events foreseen."""

import lazy_loader

# The names stand in __init__.pyi and load on first use, so that `occbridge --help` needs no numpy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
