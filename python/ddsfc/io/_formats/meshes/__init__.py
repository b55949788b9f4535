"""Meshes: what their formats share, and those apart from VTK."""
