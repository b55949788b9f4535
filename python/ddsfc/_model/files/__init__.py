"""The curve file: its archive, its compact order, and the entries for a geometry."""
