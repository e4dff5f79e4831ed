"""The engine, which is another program: finding it, setting it up and running its commands."""
