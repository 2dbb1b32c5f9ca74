"""The command Recover features, which runs occbridge as an outside program."""
