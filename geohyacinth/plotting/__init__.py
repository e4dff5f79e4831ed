"""Maps, charts and animations, drawn with Matplotlib."""
