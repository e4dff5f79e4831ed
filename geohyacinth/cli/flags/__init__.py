"""Flags that several commands share, and the code that turns them into arguments."""
