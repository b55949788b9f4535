"""A carpet plot of a made-up fMRI run, and its parcels. Writes carpet.png and prints a table."""

import matplotlib.pyplot as plt
import numpy as np

import ddsfc

random = np.random.default_rng(0)
time = np.arange(120)

# A round brain with a core of another tissue, in which each sphere has a course of its own.
radius = np.linalg.norm(np.indices((24, 24, 24)) - 11.5, axis=0)
brain, tissue = radius < 12, np.where(radius < 5, 2, 1)
bold = 1000 + 0.2 * time[:, None, None, None] + random.normal(0, 4, (len(time), *brain.shape))
for seed in range(4):
    course = np.convolve(random.normal(0, 5, len(time)), np.hanning(9), "same")
    bold += course[:, None, None, None] * ddsfc.datasets.spheres(24, count=2, seed=seed)

# Without the scanner's drift, which would make all cells correlate.
slope = np.polyfit(time, bold.reshape(len(time), -1), 1)[0].reshape(brain.shape)
bold -= time[:, None, None, None] * slope

curve = ddsfc.ensemble_curve(bold, follow="correlation", mask=brain, labels=tissue)
ddsfc.plot.carpet(bold, curve, labels=tissue)
plt.savefig("carpet.png")

table = ddsfc.segments(bold, curve, 12, follow="correlation").table()
for size, x, y, z in zip(*(table[column] for column in ("size", "x", "y", "z")), strict=True):
    print(f"{size:5} cells around ({x:.1f}, {y:.1f}, {z:.1f})")
