"""The full grid behind a reduced view: which cells the page gets, and the exact answers that it lacks."""
