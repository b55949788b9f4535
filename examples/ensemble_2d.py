"""An ensemble of images: find the member that differs, and where it does.

Writes ensemble_2d.png and ensemble_2d.html. For your own data, use `ddsfc.read_ensemble("runs/*.nii").data`.
"""

import matplotlib.pyplot as plt
import numpy as np

import ddsfc

members = ddsfc.datasets.gaussian_ensemble(ddsfc.datasets.disks(64), members=20)
members[7, 14:27, 6:19] *= 0.4  # One member's brightest disk is dim.

# In a noisy ensemble most members leave the fences somewhere, so ask for 2% of the cells.
box = ddsfc.boxplot(members, outlier_share=0.02)
print(f"The median is member {box.median_index}, and the outliers are {box.outliers.tolist()}.")

curve = ddsfc.ensemble_curve(members)
ddsfc.plot.boxplot(members, curve, outlier_share=0.02)
plt.savefig("ensemble_2d.png")

difference = curve.linearize(np.abs(members[box.outliers[0]] - members[box.median_index]))
y, x = curve.coords()[difference.argmax()]
print(f"The outlier differs most at position {difference.argmax()} of the curve, which is y = {y}, x = {x}.")

ddsfc.view(members, curve, outlier_share=0.02, title="Five disks").save("ensemble_2d.html")
