"""From steps in plain numbers to operations with named shapes and named dimensions."""
