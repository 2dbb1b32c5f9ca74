"""OpenCascade made plain: its two versions as one, motions, and the process that kernel work runs in."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
