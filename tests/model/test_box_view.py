"""A BoxView of any kind of array gives what NumPy gives for the same indexing, and reads no more."""

import numpy as np
import pytest

from ddsfc._base.boxes import BoxView

VALUES = np.arange(3 * 4 * 5 * 6).reshape(3, 4, 5, 6)


class Strict:
    """An array on disk that takes only forward slices, and counts the values that it gives."""

    def __init__(self, values):
        self._values, self.shape, self.dtype, self.given = values, values.shape, values.dtype, 0

    def __getitem__(self, box):
        assert len(box) == len(self.shape)
        assert all(isinstance(part, slice) and (part.step or 1) > 0 for part in box)
        self.given += self._values[box].size
        return self._values[box]


def as_dask(values):
    return pytest.importorskip("dask.array").from_array(values, 2)


KINDS = {
    "numpy": np.asarray,
    "stored": Strict,
    "dask": as_dask,
    "list": list,
    "list of stored": lambda values: list(map(Strict, values)),
}


def changed_at_random(view, array, random):
    """The view and the array after the same three steps of cropping, flipping and transposing."""
    for _ in range(3):
        key = [
            slice(*random.integers(-side, side + 1, 2), random.choice([-2, -1, 1, 3])) for side in array.shape
        ]
        key = [part if random.random() < 0.3 else slice(None) for part in key]
        if array.ndim > 2 and array.shape[1] and random.random() < 0.4:
            key[1] = int(random.integers(array.shape[1]))
        view, array = view.part(tuple(key)), array[tuple(key)]
        axes, flipped = random.permutation(array.ndim).tolist(), int(random.integers(array.ndim))
        view, array = view.transposed(axes).flipped([flipped]), np.flip(array.transpose(axes), flipped)
    return view, array


@pytest.mark.parametrize("kind", KINDS)
def test_any_chain_of_crops_flips_and_transposes_reads_as_in_numpy(kind):
    whole, random = BoxView.of(KINDS[kind](VALUES)), np.random.default_rng(0)
    for _ in range(40):
        view, array = changed_at_random(whole, VALUES, random)
        assert view.shape == array.shape
        assert np.array_equal(view.read(), array)
        if array.size:
            rows = np.concatenate([each.read().reshape(-1, array.shape[-1]) for each in view.unstacked(1)])
            assert np.array_equal(rows, array.reshape(-1, array.shape[-1]))


def test_only_the_selected_values_are_read():
    stored = Strict(VALUES)
    view = BoxView.of(stored).moved(0, -1).flipped([1]).part((..., 2))
    assert stored.given == 0
    assert view[1, ::2].size == stored.given == 3 * 6


def test_an_array_in_memory_is_not_copied_nor_is_one_of_a_list():
    assert np.shares_memory(BoxView.of(VALUES).flipped([2])[1], VALUES)
    assert np.shares_memory(BoxView.of(list(VALUES))[2], VALUES)


def test_a_list_keeps_its_masks_and_takes_a_type_for_all():
    view = BoxView.of([np.ma.masked_less(VALUES[0], 7).astype(np.uint8), VALUES[1].astype(np.float32)])
    assert (view.is_masked, view.dtype, np.ma.count_masked(view.read())) == (True, np.float32, 7)
