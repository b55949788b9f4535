"""Series of time steps, and the features that move through them."""
