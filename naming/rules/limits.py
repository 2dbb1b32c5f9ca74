"""Defaults that the command line shows. This module must not load numpy."""

MAX_DARTS = 50_000_000  # about eight million triangles
