"""Match a rule on a map and apply it."""
