"""A recovery for people: the command, its summary and its page."""
