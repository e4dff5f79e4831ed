"""The commands that test the model itself, and the related models."""
