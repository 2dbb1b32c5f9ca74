"""From the numbers of a tree to the few that a designer would state, and the others as expressions."""
