"""The input along the curve through all of its items, from which Python gives exact answers.

A page may hold less: rounded values, or only one cell of each bin of a large grid. This package also chooses
those cells, and answers the page's questions about the others.
"""
