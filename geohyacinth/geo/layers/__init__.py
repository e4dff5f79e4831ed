"""What the inputs mean on the map: the outline, shore, starting weed, habitat and release points."""
