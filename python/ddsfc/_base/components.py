"""Hundreds of channels as a few: the leading principal components, by subspace iteration on a sample.

A matrix library adds in an order that depends on its threads. Here it only ever multiplies whole numbers
whose sums stay below 2**53, which are exact in any order, so the result is the same on every run.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats, as_floats

Prepare = Callable[[NDArray[Any]], NDArray[Any]]

COMPONENTS = 32  # A power of two, for `_EVEN_MIX`.

_ITERATIONS = 6
_MOST_SAMPLED = 1 << 13
_BITS = 19  # Twice these, and 13 for the sum over the sample, stay below 53.
_VALUES_AT_ONCE = 1 << 17
# Hadamard's rotation keeps every distance, and gives each column an equal part of each component.
_EVEN_MIX = reduce(np.kron, [np.array([[1.0, 1.0], [1.0, -1.0]])] * 5) / np.sqrt(COMPONENTS)


def principal_components(
    table: NDArray[Any],
    kept: NDArray[np.bool_] | None = None,
    prepare: Prepare = as_floats,
) -> NDArray[np.float32]:
    """`COMPONENTS` columns that keep most of the distances between the rows of `table`.

    They vary alike, so scaling each on its own does not lift the weak components. `prepare` turns some rows
    into floats of its own on one scale, with NaN for missing values, which count as their column's mean.
    A row with nothing else gives NaN, and a row that is not `kept` zeros.
    """
    rows = np.arange(len(table)) if kept is None else np.flatnonzero(kept)
    result = np.zeros((len(table), COMPONENTS), np.float32)
    if len(rows) == 0:
        return result
    project = _projection(len(rows), lambda places: table[rows[places]], prepare)
    step = max(_VALUES_AT_ONCE // table.shape[1], 64)
    for begin in range(0, len(rows), step):
        some = rows[begin : begin + step]
        result[some] = project(table[some])
    return result


def components_along(layers: Any, prepare: Prepare) -> Any:
    """`principal_components(layers.T).T` of `Layers`, as `Layers`."""
    project = _projection(layers.length, lambda places: layers.at(places).T, prepare)
    return layers.map(lambda stretch: project(stretch.T).T)


def _projection(
    length: int, read: Prepare, prepare: Prepare
) -> Callable[[NDArray[Any]], NDArray[np.float32]]:
    """What turns rows into their components, for a table of which `read` gives the rows at some places."""
    random = np.random.default_rng(0)
    sampled = np.sort(random.choice(length, min(length, _MOST_SAMPLED), replace=False))
    sample = np.asarray(prepare(read(sampled)), np.float64)
    known = ~np.isnan(sample)
    mean = np.sum(sample, axis=0, where=known) / np.maximum(known.sum(axis=0), 1)
    basis = _leading_subspace(np.where(known, sample - mean, 0), random)
    weights, weight_unit = _whole(np.einsum("ij,jk->ik", basis, _EVEN_MIX))

    def project(rows: NDArray[Any]) -> NDArray[np.float32]:
        values = prepare(rows) - mean
        missing = np.isnan(values)
        values[missing] = 0
        whole, unit = _whole(values, axis=1)
        components: NDArray[np.float32] = ((whole @ weights) * (unit * weight_unit)).astype(np.float32)
        components[missing.all(axis=1)] = np.nan
        return components

    return project


def _leading_subspace(sample: Floats, random: np.random.Generator) -> Floats:
    whole = _whole(sample)[0]
    basis = random.random((sample.shape[1], COMPONENTS)) - 0.5
    for _ in range(_ITERATIONS):
        scores = whole @ _whole(basis, axis=0)[0]
        basis = _orthonormal(whole.T @ _whole(scores, axis=0)[0])
    return basis


def _whole(values: Floats, axis: int | None = None) -> tuple[Floats, Floats]:
    """`values` as whole numbers of at most `_BITS` bits, and their unit: one in all, or one along `axis`."""
    largest = np.abs(values).max(axis=axis, keepdims=True)
    unit = np.where(largest > 0, largest, 1) / 2**_BITS
    return np.rint(values / unit), unit


def _orthonormal(columns: Floats) -> Floats:
    """By Gram and Schmidt. A column that the others already span becomes zeros."""
    vectors = np.array(columns.T)
    for i, vector in enumerate(vectors):
        before = np.sqrt(np.square(vector).sum())
        for _ in range(2):  # The second pass removes what rounding left of the first.
            vector[:] -= np.einsum("i,ij->j", np.einsum("ij,j->i", vectors[:i], vector), vectors[:i])
        length = np.sqrt(np.square(vector).sum())
        vector[:] *= 1 / length if length > 1e-12 * before else 0
    return vectors.T
