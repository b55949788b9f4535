"""The data and the curves as objects, and the curve file."""
