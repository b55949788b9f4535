"""A series whose features move: its map and tracks for the page, and the view that selects them."""
