"""Boards for people: the commands, their summaries and their pages."""
