import json
from pathlib import Path

import numpy as np
import pytest

import ddsfc
from ddsfc._base.methods import METHODS

MEASURES = ("value", "radial", "distance", "step", "brushes", "jumps")
LATER = ("chart", "overlap", "spread", "peaks")


def test_the_table_and_the_picture_have_every_method(cli, image):
    table = cli("compare", "image.npy", "--plot", "c.svg").out.split("\n\n")[0]
    header, *rows = (line.split() for line in table.splitlines())
    assert header == ["method", *MEASURES, "seconds", *LATER]
    assert [row[0] for row in rows] == list(METHODS)
    for method, value, *_ in rows:
        assert value == f"{ddsfc.evaluate(image, ddsfc.curve(image, method=method)).value:.3f}"
        assert f"<!-- {method} -->" in Path("c.svg").read_text(encoding="utf-8")


def test_json_holds_the_measures_with_each_method_given_the_flags_it_takes(cli, volume):
    flags = "--methods mst,context,hilbert --block-size 4 --start 2,3,4 --max-lag 9 --form paper --json"
    report = json.loads(cli("compare", "volume.npy", *flags.split()).out)
    assert (report["max_lag"], report["form"]) == (9, "paper")
    options = {"mst": {"block_size": 4, "start": (2, 3, 4)}, "context": {"start": (2, 3, 4)}, "hilbert": {}}
    assert list(report["methods"]) == list(options)
    for method, row in report["methods"].items():
        curve = ddsfc.curve(volume, method=method, **options[method])
        expected = ddsfc.evaluate(volume, curve, max_lag=9, form="paper")
        assert row.pop("seconds") >= 0
        numbers = {name: getattr(expected, name) for name in (*MEASURES, *LATER)}
        assert row == {name: None if np.isnan(number) else number for name, number in numbers.items()}


def test_multiscale_adds_the_tree_curve_measured_on_the_original_data(cli, image):
    report = json.loads(cli("compare", "image.npy", "--methods", "hilbert", "--multiscale", "--json").out)
    cells = ddsfc.tree_curve(ddsfc.Tree.from_grid(image)).to_grid()
    assert report["methods"]["tree"]["value"] == ddsfc.evaluate(image, cells).value


def test_an_ensemble_is_measured_on_all_its_members(cli, members):
    report = json.loads(cli("compare", *members, "--methods", "auto", "--json").out)
    stack = np.stack(list(members.values()))
    assert report["methods"]["auto"]["value"] == ddsfc.evaluate(stack, ddsfc.ensemble_curve(stack)).value


def test_an_undefined_measure_is_null_in_json(cli):
    np.save("missing.npy", np.full((6, 6), np.nan))
    report = json.loads(cli("compare", "missing.npy", "--methods", "mst", "--json").out)
    assert report["methods"]["mst"]["value"] is None


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("image.npy --methods mst,peano", "'mst,peano'"),
        ("particles.csv", "need a grid"),
        ("image.npy --max-lag 0", "'0'"),
    ],
)
def test_a_bad_request_names_its_cause(cli, image, points, arguments, cause):
    assert cause in cli.error("compare", *arguments.split())


def test_terraces_are_left_out_for_channels_unless_they_are_asked_for(cli, image):
    np.save("colour.npy", np.dstack([image, image**2, 1 - image]))
    assert "terraces" in json.loads(cli("compare", "image.npy", "--json").out)["methods"]
    assert "terraces" not in json.loads(cli("compare", "colour.npy", "--json").out)["methods"]
    assert "one field" in cli.error("compare", "colour.npy", "--methods", "terraces")


@pytest.mark.usefixtures("points")
def test_the_terraces_of_particles_are_compared_with_their_tree(cli):
    flags = ["--field", "density", "--methods", "hilbert,terraces", "--levels", 8, "--json"]
    assert list(json.loads(cli("compare", "particles.csv", *flags).out)["methods"]) == ["terraces", "hilbert"]
