"""Terraces and features of a grid in tiles. The core makes every choice, and this package runs its tasks."""
