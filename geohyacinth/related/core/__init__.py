"""What the related models share: their scenario, grid, result and panels."""
