"""Find the rule that explains an example."""
