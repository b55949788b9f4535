"""The Python reference is the list of promises: the package offers exactly its names and signatures."""

import dataclasses
import importlib
import inspect
import pkgutil
import re
from pathlib import Path

import pytest

import ddsfc

DOCS = Path(__file__).parents[1] / "docs"
REFERENCE = [DOCS / "python.md", *sorted(DOCS.glob("python/*.md"))]
DOCUMENTED_MODULES = ("ddsfc", "ddsfc.cli", "ddsfc.datasets", "ddsfc.plot", "ddsfc.tiled")
REEXPORTED_MODULES = ("ddsfc.io", "ddsfc.viewer")
CONSTRUCTIBLE = (ddsfc.Grid, ddsfc.Points)


def documented():
    """The signature, or "", of each name in the first column of the reference's tables."""
    text = "".join(page.read_text(encoding="utf-8") for page in REFERENCE)
    cells = re.findall(r"^\| (`.*?`) \|", text, re.MULTILINE)
    return dict(re.findall(r"`([\w.]+)(\(.*?\))?`", " ".join(cells)))


def offered():
    found = {}
    for module in map(importlib.import_module, DOCUMENTED_MODULES):
        for name in module.__all__:
            found[f"{module.__name__}.{name}"] = member = getattr(module, name)
            if inspect.isclass(member):
                found |= {f"{name}.{own}": getattr(member, own, None) for own in own_names(member)}
    return found


def own_names(cls):
    fields = [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    return [name for name in (*vars(cls), *fields) if not name.startswith("_")]


def signature_of(member):
    """As the reference writes it: without annotations, `self` and private parameters."""
    if not (inspect.isroutine(member) and callable(member)) and member not in CONSTRUCTIBLE:
        return ""
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for name, parameter in inspect.signature(member).parameters.items()
        if name != "self" and not name.startswith("_")
    ]
    return str(inspect.Signature(parameters)).replace("'", '"').replace("<factory>", "{}")


def test_the_reference_lists_exactly_the_public_names():
    assert sorted(documented()) == sorted(offered())


def test_the_reference_gives_the_true_signatures():
    assert documented() == {name: signature_of(member) for name, member in offered().items()}


def test_no_module_is_public_but_the_known_ones():
    names = [module.name for module in pkgutil.walk_packages(ddsfc.__path__, "ddsfc.")]
    public = {name for name in names if "._" not in name}
    assert {"ddsfc", *public} == {*DOCUMENTED_MODULES, *REEXPORTED_MODULES}


@pytest.mark.parametrize("name", REEXPORTED_MODULES)
def test_inner_packages_offer_nothing_that_the_top_level_lacks(name):
    assert set(importlib.import_module(name).__all__) <= set(ddsfc.__all__)


def test_the_top_level_shows_no_name_beyond_its_exports():
    shown = {key for key, value in vars(ddsfc).items() if key[0] != "_" and not inspect.ismodule(value)}
    assert shown <= set(ddsfc.__all__)


def test_objects_gain_no_public_attribute_when_they_are_made():
    image = ddsfc.datasets.disks(8)
    tree = ddsfc.Tree.from_grid(image)
    for made in (ddsfc.curve(image), tree, ddsfc.tree_curve(tree), ddsfc.view(image)):
        assert {name for name in vars(made) if not name.startswith("_")} <= set(own_names(type(made)))
