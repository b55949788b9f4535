"""Paths, bytes, options and errors: what every format's reader stands on."""
