"""The table on dirty data in docs/methods.md: what hot cells, fill values and heavy tails do to a curve."""

import statistics
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import ndimage, stats

import ddsfc
from harness import argument_parser, row, table
from real_data import Array, real_data_folder, small_suite

Random = np.random.Generator


def scattered(share: float) -> Callable[[Array, Random], Array]:
    return lambda data, rng: rng.permutation(data.size).reshape(data.shape) < max(1, share * data.size)


def clouds(data: Array, rng: Random) -> Array:
    field = ndimage.gaussian_filter(rng.normal(size=data.shape), 6)
    return np.asarray(field > np.quantile(field, 0.7))


def margin(data: Array, _: Random) -> Array:
    radius = sum(
        (index / side - 0.5) ** 2 for index, side in zip(np.indices(data.shape), data.shape, strict=True)
    )
    return np.asarray(radius > np.median(radius))


def hot(least: float) -> Callable[[Array, Random], Array]:
    """Values above the greatest, by `least` to 10,000 times the range."""
    return lambda data, rng: data.max() + np.ptp(data) * 10 ** rng.uniform(np.log10(least), 4, data.shape)


# Which cells are spoiled, and what they hold.
DIRT: dict[str, tuple[Callable[[Array, Random], Array], Callable[[Array, Random], Any]]] = {
    "one cell at 10,000 times the range": (scattered(0), lambda data, _: 1e4 * np.ptp(data)),
    "0.1% of the cells at 10 to 10,000 times": (scattered(0.001), hot(10)),
    "0.1% at 0.01 to 10,000 times, with no gap": (scattered(0.001), hot(0.01)),
    "1% at 0.01 to 10,000 times, with no gap": (scattered(0.01), hot(0.01)),
    "-9999 in a scattered 10%": (scattered(0.1), lambda *_: -9999),
    "-9999 in clouds over 30%": (clouds, lambda *_: -9999),
    "-9999 in the outer half": (margin, lambda *_: -9999),
}


def value(data: Array, curve: ddsfc.Curve, clean: Array | None = None) -> float:
    """The `value` of `ddsfc.evaluate`, over the clean cells alone."""
    signal = curve.linearize(data) if clean is None else curve.linearize(data)[curve.linearize(clean)]
    lags = 64 if data.ndim == 2 else 500
    spectrum = np.fft.rfft(signal - signal.mean(), 2 * len(signal))
    products = np.fft.irfft(np.abs(spectrum) ** 2)
    return float(products[1 : lags + 1].mean() / products[0])


def dirt_table(grids: list[Array], method: str) -> None:
    table(
        f"Loss in value on the clean cells, `{method}` in {grids[0].ndim}D: mean (worst)",
        "dirt",
        "linear",
        "auto",
    )
    for name, (where, what) in DIRT.items():
        losses: dict[str, list[float]] = {"linear": [], "auto": []}
        for data in grids:
            rng = np.random.default_rng(0)
            bad = where(data, rng)
            dirty, before = (
                np.where(bad, what(data, rng), data),
                value(data, ddsfc.curve(data, method=method), ~bad),
            )
            for scale, found in losses.items():
                found.append(before - value(data, ddsfc.curve(dirty, method=method, scale=scale), ~bad))
        row(name, *(f"{statistics.fmean(found):.3f} ({max(found):.3f})" for found in losses.values()))


def tails_table(shape: tuple[int, ...], method: str) -> None:
    field = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=shape), 4)
    data = 10 ** (6 * field / np.ptp(field))
    curves = {
        scale: ddsfc.curve(data, method=method, scale=scale) for scale in ("linear", "auto", "log", "rank")
    }
    curves["hilbert"] = ddsfc.curve(data, method="hilbert")
    curves["tree"] = ddsfc.tree_curve(ddsfc.Tree.from_grid(data)).to_grid()
    table(f"Value of the ranks of log-normal data over six decades, `{method}` on {shape}", *curves)
    row(*(f"{value(stats.rankdata(data).reshape(shape), curve):.3f}" for curve in curves.values()))


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--method", default="regions")
    args = parser.parse_args()
    warnings.filterwarnings("ignore", ".*fill value")
    folder = real_data_folder()
    for shape in [(256, 256)] if args.quick else [(256, 256), (64, 64, 64)]:
        tails_table(shape, args.method)
        if folder is not None:
            dirt_table([data.astype(float) for data in small_suite(folder, len(shape)).values()], args.method)


if __name__ == "__main__":
    main()
