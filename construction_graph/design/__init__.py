"""Stage 3, dimension: from steps in plain numbers to operations with named shapes and dimensions."""
