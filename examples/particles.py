"""Particles with several attributes: chart them all along the curve of one, and find where it peaks.

Writes particles.png and particles.html. For your own data, use `ddsfc.read("particles.csv")`.
"""

import matplotlib.pyplot as plt
import numpy as np

import ddsfc

points = ddsfc.datasets.particles(4000)
pressure = points.attributes["pressure"]
curve = ddsfc.tree_curve(ddsfc.Tree.from_points(points.positions, pressure))

ddsfc.plot.attributes(curve, points.attributes)
plt.savefig("particles.png")

# A stretch of the curve is a region in space: brush the 200 particles around the highest pressure.
start = int(np.clip(pressure[curve.point_order].argmax() - 100, 0, len(pressure) - 200))
view = ddsfc.view(points, curve, follow="pressure", title="A breaking dam")
view.brushes = [(start, start + 200)]
view.save("particles.html")

centre = points.positions[view.selection].mean(axis=0).round(2)
print(f"The brushed particles lie around {centre}.")
print(f"Their mean pressure is {pressure[view.selection].mean():.0f}, against {pressure.mean():.0f} overall.")
