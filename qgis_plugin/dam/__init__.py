"""The project's dam and its plans: their scenario files, and the forms that fill those."""
