"""Choosing a grid or particles among a file's arrays, and saying what their axes are."""
