"""Bad arguments get an error that names the cause."""

import numpy as np
import pytest

import ddsfc

IMAGE = np.arange(24.0).reshape(4, 6)


@pytest.mark.parametrize(
    ("data", "options", "error", "words"),
    [
        (np.zeros((0, 4)), {}, ValueError, r"empty.*\(0, 4\)"),
        (IMAGE * 1j, {}, TypeError, "complex"),
        (IMAGE.astype(str), {}, TypeError, "real numbers"),
        (None, {}, TypeError, "NoneType"),
        ("scan.nrrd", {}, TypeError, "ddsfc.read"),
        (np.zeros(8), {}, ValueError, r"2D or 3D.*\(8,\)"),
        (np.zeros((2, 3, 4, 5)), {}, ValueError, r"\(2, 3, 4, 5\).*channel_axis"),
        (IMAGE, {"channel_axis": 0}, ValueError, "apart from its channels"),
        (IMAGE, {"channel_axis": 2}, ValueError, "channel_axis 2 is not an axis"),
        (IMAGE, {"method": "peano"}, ValueError, "regions, .*mst.*'peano'"),
        (IMAGE, {"alpha": 1.5}, ValueError, r"alpha must be in \[0, 1\], got 1.5"),
        (IMAGE, {"alpha": -0.1}, ValueError, "got -0.1"),
        (IMAGE, {"alpha": float("nan")}, ValueError, "got nan"),
        (IMAGE, {"alpha": "0.1"}, TypeError, "alpha must be a number"),
        (IMAGE, {"start": (4, 0)}, ValueError, r"start \(4, 0\) is outside the grid \(4, 6\)"),
        (IMAGE, {"start": (-1, 0)}, ValueError, "outside the grid"),
        (IMAGE, {"start": (2**70, 0)}, ValueError, "within the grid"),
        (IMAGE, {"start": (1,)}, ValueError, "one index for each axis"),
        (IMAGE, {"start": 3}, TypeError, "sequence of integers"),
        (IMAGE, {"start": (1.0, 2.0)}, TypeError, "must be an integer, got 1.0"),
        (np.zeros((5, 5)), {"start": (1, 2)}, ValueError, "every side.*is odd.*corner"),
        (np.zeros((1, 6)), {"start": (0, 2)}, ValueError, "is a line"),
        (IMAGE, {"start": (1, 1), "method": "hilbert"}, ValueError, "fixed curve begins at a corner"),
        (IMAGE, {"start": (0, 0), "mask": IMAGE > 0}, ValueError, "mask leaves that cell out"),
        (IMAGE, {"mask": np.ones((6, 4), bool)}, ValueError, r"mask's shape \(6, 4\).*\(4, 6\)"),
        (IMAGE, {"mask": IMAGE < 0}, ValueError, "leaves out every cell"),
        (IMAGE, {"mask": IMAGE * np.nan}, ValueError, "mask holds NaN"),
        (IMAGE, {"block_size": 4, "method": "regions"}, ValueError, "only the method mst"),
        (IMAGE, {"block_size": 0}, ValueError, "at least 1"),
        (IMAGE, {"block_size": (2, 2, 2)}, ValueError, "one side for each axis"),
        (IMAGE, {"block_size": 2.5}, TypeError, "integer, got 2.5"),
        (IMAGE, {"labels": IMAGE.T}, ValueError, r"labels' shape \(6, 4\).*\(4, 6\)"),
        (IMAGE, {"labels": IMAGE / 2}, ValueError, "whole numbers, got 0.5"),
        (IMAGE, {"labels": IMAGE * np.nan}, ValueError, "whole numbers, got nan"),
        (IMAGE, {"labels": IMAGE.astype(str)}, TypeError, "labels must hold real numbers"),
        (IMAGE, {"labels": np.ma.masked_less(IMAGE, 2)}, ValueError, "labels hide some cells"),
        (IMAGE, {"labels": IMAGE, "method": "mst"}, ValueError, "labels cannot be honoured by mst"),
        (IMAGE, {"labels": IMAGE, "seed": 1}, ValueError, "labels with start, seed or block_size"),
        (IMAGE, {"spacing": (1, 2, 3)}, ValueError, "one size for each of the grid's 2 axes"),
        (IMAGE, {"spacing": (1, 0)}, ValueError, "positive and finite, got 0"),
        (IMAGE, {"spacing": (np.inf, 1)}, ValueError, "positive and finite, got inf"),
        (IMAGE, {"spacing": "mm"}, TypeError, "spacing must hold real numbers"),
        (IMAGE, {"periodic": 2}, ValueError, "periodic axis 2 is not one"),
        (IMAGE, {"periodic": 1.0}, TypeError, "periodic axis must be an integer"),
        (IMAGE, {"periodic": "z"}, ValueError, "periodic axis 'z' is neither a number nor one of the axes"),
        (IMAGE, {"periodic": (False, True), "method": "regions"}, ValueError, "periodic axes cannot"),
        (IMAGE, {"scale": "sqrt"}, ValueError, "auto, linear, log, rank; got 'sqrt'"),
        (IMAGE, {"seed": -1}, ValueError, "seed.*got -1"),
        (IMAGE, {"threads": 0}, ValueError, "threads must be at least 1, got 0"),
        (IMAGE, {"progress": True}, TypeError, "progress must be a function"),
    ],
)
def test_the_error_names_the_cause(data, options, error, words):
    with pytest.raises(error, match=words):
        ddsfc.curve(data, **options)


def test_a_request_beyond_memory_is_refused_with_its_need_and_a_way_out():
    huge = np.broadcast_to(np.uint8(0), (2**15,) * 3)
    with pytest.raises(MemoryError, match=r"needs about \d+ TB.*ddsfc\.tiled"):
        ddsfc.curve(huge)
