"""What the kernel's builders say that they did, made into complete boards."""
