"""From the density field of a topology optimisation to a smooth part, after Bruno et al."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
