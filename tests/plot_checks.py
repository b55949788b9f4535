"""What the tests of plots share."""

import numpy as np


def pixels(ax):
    ax.figure.canvas.draw()
    return np.array(ax.figure.canvas.buffer_rgba())


def colours_at(ax, points):
    picture = pixels(ax)
    columns, rows = ax.transData.transform(points).astype(int).T
    return picture[-rows, columns]


def colour_at(ax, x, y):
    return colours_at(ax, [(x, y)])[0].tolist()
