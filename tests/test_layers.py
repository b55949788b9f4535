"""The package's shape: imports point down, nothing private crosses a package's border, folders stay small."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SOURCE = ROOT / "python" / "ddsfc"
LAYERS = [
    {"__main__"}, {"cli"}, {"__init__"}, {"viewer", "plot", "datasets"}, {"_features", "_load"}, {"tiled"},
    {"_moving"}, {"io"}, {"_measures"}, {"_ensemble"}, {"_build"}, {"_model"}, {"_base"}, {"_core"},
]  # fmt: skip
DEPTH = {package: depth for depth, layer in enumerate(LAYERS) for package in layer}
MOST_MODULES = 18
MODULE_ENDINGS = (".py", ".js", ".cpp", ".hpp")


def is_private(name):
    return name.startswith("_") and not name.endswith("_")


def package_of(path):
    return Path(path.parts[0]).stem


def imports(path, tree):
    """Each name that the module takes from ddsfc, even lazily, as its parts below `ddsfc`."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names = [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = ["ddsfc", *path.parts][: -node.level] if node.level else []
            module = node.module.split(".") if node.module else []
            names = [[*base, *module, alias.name] for alias in node.names]
        else:
            continue
        for top, *parts in names:
            if top == "ddsfc":
                yield parts if parts and parts[0] in DEPTH else ["__init__", *parts]


def private_names(tree):
    """The private functions, classes, fields and attributes that a module defines."""
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Name | ast.Attribute) and isinstance(node.ctx, ast.Store):
            yield node.id if isinstance(node, ast.Name) else node.attr


def breaches(sources):
    """A line for each breach in modules given as {path below ddsfc: text}."""
    trees = {Path(path): ast.parse(text) for path, text in sources.items()}
    owners = {}
    for path, tree in trees.items():
        for name in filter(is_private, private_names(tree)):
            owners.setdefault(name, set()).add(package_of(path))
    for path, tree in trees.items():
        own = package_of(path)
        for package, *rest in imports(path, tree):
            if package != own and DEPTH[package] <= DEPTH[own]:
                yield f"{path} imports upward from {package}"
            elif package != own and any(map(is_private, rest)):
                yield f"{path} imports the private {'.'.join([package, *rest])}"
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute) and own not in owners.get(node.attr, {own}):
                yield f"{path} touches the private .{node.attr}"


def test_imports_point_down_and_leave_other_packages_private_names_alone():
    sources = {path.relative_to(SOURCE): path.read_text(encoding="utf-8") for path in SOURCE.rglob("*.py")}
    assert list(breaches(sources)) == []


@pytest.mark.parametrize(
    ("text", "breach"),
    [
        ("def lazy():\n    from ..cli import main", "imports upward from cli"),
        ("import ddsfc.viewer", "imports upward from viewer"),
        ("from .. import curve", "imports upward from __init__"),
        ("from ..io._read import read", "imports the private io._read.read"),
        ("from .._model.curve import _helper", "imports the private _model.curve._helper"),
        ("def peek(curve):\n    return curve._order", "touches the private ._order"),
    ],
)
def test_each_kind_of_breach_is_found(text, breach):
    sources = {"_model/curve.py": "self._order = 0", "plot/_new.py": text}
    assert list(breaches(sources)) == [f"{Path('plot/_new.py')} {breach}"]


def test_no_folder_holds_more_than_18_modules():
    """A C++ header and its source are one module."""
    modules = {}
    for top in ("python", "bindings", "cpp"):
        for path in (ROOT / top).rglob("*"):
            if path.suffix in MODULE_ENDINGS:
                modules.setdefault(path.parent.relative_to(ROOT).as_posix(), set()).add(path.stem)
    assert [folder for folder, names in modules.items() if len(names) > MOST_MODULES] == []
