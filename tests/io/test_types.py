"""Grid and Points as objects."""

import dataclasses
import inspect
import pickle

import numpy as np
import pytest

import ddsfc
import file_writers as write


@pytest.mark.parametrize(
    ("given", "advice"),
    [
        (ddsfc.Grid(np.eye(4)), "pass `grid.data`$"),
        (ddsfc.Grid(np.ones((4, 4, 2)), channel_axis=2), "grid.data.*channel_axis="),
        (ddsfc.Points(np.eye(4, 2)), "points.positions"),
    ],
)
def test_in_place_of_an_array_they_say_what_to_pass(given, advice):
    with pytest.raises(TypeError, match=advice):
        ddsfc.autocorrelation(given, 2)


@pytest.mark.parametrize("function", [ddsfc.curve, ddsfc.boxplot, ddsfc.ensemble_curve, ddsfc.Tree.from_grid])
def test_particles_in_place_of_a_grid_say_what_to_pass(function):
    with pytest.raises(TypeError, match=r"points\.positions"):
        function(ddsfc.Points(np.eye(4, 2)))


def test_the_spacing_is_one_for_each_spatial_axis_unless_given():
    assert ddsfc.Grid(np.ones((2, 3, 4))).spacing == (1, 1, 1)
    assert ddsfc.Grid(np.ones((2, 3, 4, 5)), channel_axis=-1, members=("a", "b")).spacing == (1, 1)


def test_the_constructor_has_no_private_parameter():
    assert not [name for name in inspect.signature(ddsfc.Grid).parameters if name.startswith("_")]


def test_a_copy_of_a_grid_still_protects_its_file(tmp_path, volume):
    path = write.written(tmp_path, "v.nrrd", volume)
    grid = ddsfc.read(path)
    for copy in (dataclasses.replace(grid, name="other"), pickle.loads(pickle.dumps(grid))):
        with pytest.raises(ValueError, match="overwrite"):
            ddsfc.write_grid(path, volume, copy)
