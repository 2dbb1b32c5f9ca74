"""Generalized maps of any dimension, and their conversion from and to meshes and kernel shapes."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
