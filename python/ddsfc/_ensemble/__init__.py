"""Ensembles: their members, their boxplot, and what their curve follows."""
