"""Writing grids and tables, never over an input."""
