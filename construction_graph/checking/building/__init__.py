"""Apply the operations of a design in an order that the kernel manages, and find the edges of its blends."""
