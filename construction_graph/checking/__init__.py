"""Stage 4, check: build a design in the worker process, and compare it with the part."""
