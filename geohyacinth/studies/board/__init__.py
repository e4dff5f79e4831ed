"""One page for a board, made from the files that a study has saved."""
