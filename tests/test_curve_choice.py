"""Each input gets the curve that the table of rules names, from the commands and from `ddsfc.view`."""

import json
from pathlib import Path

import numpy as np
import pytest

import ddsfc
from ddsfc._build import choice
from ddsfc._model.course import course_of
from ddsfc.cli import main

RNG = np.random.default_rng(0)
MEMBERS = RNG.random((3, 8, 10)) + np.reshape([0, 4, 2], (3, 1, 1))  # The last is the median.
POSITIONS = np.column_stack([*np.divmod(np.arange(60), 6), np.zeros(60)]) + RNG.random((60, 3)) / 2
FIELDS = {"heat": RNG.random(60), "part": np.arange(60) // 20, "wind": RNG.random((60, 3))}

INPUTS = {
    "field": "run0.npy",
    "ensemble": "run0.npy run1.npy run2.npy",
    "particles": "particles.csv --field heat",
    "mesh": "mesh.vtk --field heat",
}
FLAGS = {
    None: "",
    "multiscale": "--multiscale",
    "labels": "--labels part",
    "follow": "--field wind --follow all",
    "channels": "",  # An ensemble has them unless one member is followed.
    "rank": "--rank rank.npy",
    "plot": "--plot curve.png",
    "segments": "--segments 3",
    "features": "--features",
}

# The input, who asks, the method that is named and another option; then the kind of curve and its method.
CASES = [
    ("field", "ddsfc curve", None, None, "grid", "auto"),
    ("field", "ddsfc curve", None, "rank", "grid", "auto"),
    ("field", "ddsfc curve", "nested", None, "grid", "nested"),
    ("field", "ddsfc curve", None, "features", "grid", "terraces"),
    ("particles", "ddsfc curve", None, "features", "graph", "terraces"),
    ("mesh", "ddsfc curve", "terraces", None, "graph", "terraces"),
    ("field", "ddsfc curve", "mst", "multiscale", "tree", "mst"),
    ("field", "ddsfc compare", "mst", None, "grid", "mst"),
    ("field", "ddsfc view", None, None, "grid", "terraces"),
    ("field", "ddsfc view", "auto", None, "grid", "auto"),
    ("field", "ddsfc view", None, "multiscale", "tree", "auto"),
    ("field", "ddsfc.view", None, None, "grid", "terraces"),
    ("ensemble", "ddsfc curve", None, None, "grid", "auto"),
    ("ensemble", "ddsfc curve", None, "multiscale", "tree", "auto"),
    ("ensemble", "ddsfc view", None, "channels", "grid", "nested"),
    ("ensemble", "ddsfc.view", None, "channels", "grid", "nested"),
    ("ensemble", "ddsfc.view", "mst", None, "grid", "mst"),
    ("particles", "ddsfc curve", None, None, "tree", "auto"),
    ("particles", "ddsfc curve", "nested", None, "graph", "nested"),
    ("particles", "ddsfc curve", None, "labels", "graph", "nested"),
    ("particles", "ddsfc view", None, None, "graph", "terraces"),
    ("particles", "ddsfc curve", "terraces", None, "graph", "terraces"),
    ("mesh", "ddsfc compare", "terraces", None, "graph", "terraces"),
    ("mesh", "ddsfc.view", "terraces", None, "graph", "terraces"),
    ("particles", "ddsfc view", None, "labels", "graph", "nested"),
    ("particles", "ddsfc.view", None, None, "tree", "auto"),
    ("particles", "ddsfc.view", "nested", None, "graph", "nested"),
    ("particles", "ddsfc.view", None, "labels", "graph", "nested"),
    ("mesh", "ddsfc curve", None, None, "tree", "auto"),
    ("mesh", "ddsfc curve", "hilbert", None, "tree", "hilbert"),
    ("mesh", "ddsfc curve", "nested", None, "graph", "nested"),
    ("mesh", "ddsfc curve", "auto", "labels", "graph", "nested"),
    ("mesh", "ddsfc curve", None, "follow", "graph", "nested"),
    ("mesh", "ddsfc curve", None, "rank", "graph", "nested"),
    ("mesh", "ddsfc curve", None, "plot", "tree", "auto"),
    ("mesh", "ddsfc curve", None, "segments", "tree", "auto"),
    ("mesh", "ddsfc compare", "auto", None, "tree", "auto"),
    ("mesh", "ddsfc compare", "nested", None, "graph", "nested"),
    ("mesh", "ddsfc view", None, None, "graph", "terraces"),
    ("mesh", "ddsfc view", "auto", None, "tree", "auto"),
    ("mesh", "ddsfc view", "auto", "labels", "graph", "nested"),
    ("mesh", "ddsfc view", "mst", None, "tree", "mst"),
    ("mesh", "ddsfc.view", None, None, "tree", "auto"),
    ("mesh", "ddsfc.view", "nested", None, "graph", "nested"),
]
# These need other data than the files above, and a test of their own builds them.
MORE_CASES = [
    *(
        ("field", "ddsfc.view", None, name, "grid", "auto")
        for name in ("alpha", "block_size", "seed", "start")
    ),
    ("field", "ddsfc.view", None, "channels", "grid", "auto"),
    ("mesh", "ddsfc view", None, "channels", "graph", "nested"),
]
each_case = pytest.mark.parametrize(("source", "caller", "named", "option", "kind", "method"), CASES)


def write_and_read(source):
    """Write the files of one of `INPUTS` into the current folder, and return their data."""
    if source in ("field", "ensemble"):
        for number, member in enumerate(MEMBERS):
            np.save(f"run{number}.npy", member)
        return ddsfc.read("run0.npy") if source == "field" else ddsfc.read_ensemble("run*.npy")
    if source == "particles":
        table = np.column_stack([POSITIONS, FIELDS["heat"], FIELDS["part"]])
        np.savetxt("particles.csv", table, delimiter=",", header="x,y,z,heat,part", comments="")
        return ddsfc.read("particles.csv")
    pytest.importorskip("vtkmodules")
    quads = [f"4 {i} {i + 1} {i + 7} {i + 6}" for i in range(54) if i % 6 < 5]
    lines = ["# vtk DataFile Version 3.0", "sheet", "ASCII", "DATASET POLYDATA", "POINTS 60 double"]
    lines += [*map(str, POSITIONS.ravel()), f"POLYGONS {len(quads)} {5 * len(quads)}", *quads]
    lines += ["POINT_DATA 60", f"FIELD FieldData {len(FIELDS)}"]
    for name, values in FIELDS.items():
        lines += [f"{name} {values.size // 60} 60 double", *map(str, values.ravel())]
    Path("mesh.vtk").write_text("\n".join(lines) + "\n", encoding="ascii")
    return ddsfc.read("mesh.vtk")


def built_directly(data, option, kind, method):
    """The values that the curve should follow, and that curve from the public builders."""
    if isinstance(data, ddsfc.Grid):
        values = MEMBERS[2 if data.members else 0]
        if option == "channels":
            return MEMBERS, ddsfc.ensemble_curve(MEMBERS, follow="all", method=method)
        if kind == "grid":
            return values, ddsfc.curve(values, method=method)
        return values, ddsfc.tree_curve(ddsfc.Tree.from_grid(values), method=method)
    values = FIELDS["wind"] if option == "follow" else FIELDS["heat"]
    if kind == "tree":
        return values, ddsfc.tree_curve(ddsfc.Tree.from_points(POSITIONS, values), method=method)
    labels = FIELDS["part"] if option == "labels" else None
    return values, ddsfc.graph_curve(values, data.edges, positions=POSITIONS, labels=labels, method=method)


@each_case
def test_each_caller_builds_the_curve_of_its_row(
    tmp_path, monkeypatch, capsys, source, caller, named, option, kind, method
):
    monkeypatch.chdir(tmp_path)
    data = write_and_read(source)
    values, expected = built_directly(data, option, kind, method)
    words = [*INPUTS[source].split(), *FLAGS[option].split()]
    if caller == "ddsfc compare":  # It keeps no curve, but the mean step in value tells curves apart.
        assert main(["compare", *words, "--methods", named, "--json"]) == 0
        step = json.loads(capsys.readouterr().out)["methods"][named]["step"]
        assert step == pytest.approx(ddsfc.evaluate(values, expected).step)
        return
    words += ["--method", named] if named else []
    if caller == "ddsfc curve":
        assert main(["curve", *words, "-o", "curve.npz"]) == 0
        curve = ddsfc.load("curve.npz")
    elif caller == "ddsfc view":
        served = []
        monkeypatch.setattr(ddsfc.View, "serve", lambda view, *_, **__: served.append(view))
        assert main(["view", *words]) == 0
        curve = served[0].curve
    else:
        keywords = {"method": named} if named else {}
        curve = ddsfc.view(
            data, **keywords, **({"labels": FIELDS["part"]} if option == "labels" else {})
        ).curve
    np.testing.assert_array_equal(course_of(curve).items.order, course_of(expected).items.order)
    if isinstance(data, ddsfc.Points) or caller == "ddsfc curve":  # A view keeps a grid's tree as its cells.
        assert (type(curve), curve.method) == (type(expected), expected.method)


def test_a_column_of_a_mesh_s_field_is_followed_by_its_number(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    edges = write_and_read("mesh").edges
    assert main(["curve", "mesh.vtk", "--field", "wind", "--follow", "1", "-o", "curve.npz"]) == 0
    expected = ddsfc.graph_curve(FIELDS["wind"][:, 1], edges, positions=POSITIONS)
    np.testing.assert_array_equal(ddsfc.load("curve.npz").order, expected.order)


@pytest.mark.parametrize("options", [{"alpha": 0.5}, {"start": (0, 2)}, {"channel_axis": 0}])
def test_a_view_keeps_the_unbroken_curve_for_channels_and_for_options_that_tune_it(options):
    data = MEMBERS if "channel_axis" in options else MEMBERS[0]
    np.testing.assert_array_equal(ddsfc.view(data, **options).curve.order, ddsfc.curve(data, **options).order)


@pytest.mark.parametrize(("source", "caller", "named", "option", "kind", "method"), CASES + MORE_CASES)
def test_the_table_names_that_curve(source, caller, named, option, kind, method):
    assert choice.choose_curve(source, caller, named, [option])[:2] == (kind, method)


@pytest.mark.parametrize("number", range(len(choice.RULES)))
def test_each_rule_decides_one_of_the_cases(monkeypatch, number):
    marked = list(choice.RULES)
    marked[number] = marked[number]._replace(choice=choice.Choice("marked"))
    monkeypatch.setattr(choice, "RULES", marked)
    kinds = {choice.choose_curve(*case[:3], [case[3]]).kind for case in CASES + MORE_CASES}
    assert "marked" in kinds
