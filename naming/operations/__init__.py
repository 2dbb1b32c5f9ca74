"""The kernel's modelling operations, tracked so that each leaves its bulletin board."""
