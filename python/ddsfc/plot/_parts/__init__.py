"""Segments, features and tracks, each in one colour that charts and pictures of space agree on."""
