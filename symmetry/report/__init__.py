"""An analysis for people: the command, its summary and its page."""
