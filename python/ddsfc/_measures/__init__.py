"""How good a curve is on given data."""
