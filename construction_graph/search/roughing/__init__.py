"""A near model of any part, for when no tree gives one: a blank, and cuts that spare the part."""
