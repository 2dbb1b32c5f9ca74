"""STEP in and out."""

from .translation import read_step, write_step

__all__ = ["read_step", "write_step"]
