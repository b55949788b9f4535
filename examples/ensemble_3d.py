"""An ensemble of volumes: select its hot region with one brush, which Hilbert's curve cannot do.

Writes ensemble_3d.png and ensemble_3d.html. For your own data, use `ddsfc.read_ensemble("runs/*.vti").data`.
"""

import matplotlib.pyplot as plt
import numpy as np

import ddsfc

members = ddsfc.datasets.gaussian_ensemble(ddsfc.datasets.spheres(48, count=1), members=12)
hot = members.mean(axis=0) > 0.9
curves = {"data-driven": ddsfc.ensemble_curve(members), "Hilbert": ddsfc.curve(members[0], method="hilbert")}

figure, charts = plt.subplots(2, figsize=(10, 6), layout="constrained")
for chart, (name, curve) in zip(charts, curves.items(), strict=True):
    ddsfc.plot.boxplot(members, curve, outlier_share=0.05, ax=chart).set_title(name, loc="right")
    span = np.ptp(curve.rank[hot]) + 1
    print(f"{name}: one brush over the {hot.sum()} hot cells takes {span / len(curve):.0%} of the curve.")
figure.savefig("ensemble_3d.png")

curve = curves["data-driven"]
view = ddsfc.view(members, curve, outlier_share=0.05, title="A noisy sphere")
view.brushes = [(int(curve.rank[hot].min()), int(curve.rank[hot].max()) + 1)]
view.save("ensemble_3d.html")
