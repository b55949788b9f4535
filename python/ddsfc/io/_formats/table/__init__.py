"""Tables of text, as particles or as an image."""
