"""A construction as a parametric program: its operations, their replay and their script."""
