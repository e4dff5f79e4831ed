"""The commands that choose between plans."""
