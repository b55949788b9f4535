"""Every public name has a docstring, and every function and class an example that runs."""

import doctest
import importlib
import inspect
import sys

import matplotlib
import pytest

MODULES = ("ddsfc", "ddsfc.cli", "ddsfc.datasets", "ddsfc.plot", "ddsfc.tiled")


def public_objects():
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            member = getattr(module, name)
            yield pytest.param(member, id=f"{module.__name__}.{name}")
            for own, value in vars(member).items() if inspect.isclass(member) else ():
                if not own.startswith("_") and hasattr(value, "__get__"):
                    yield pytest.param(getattr(member, own), id=f"{name}.{own}")


@pytest.mark.parametrize("member", list(public_objects()))
def test_the_docstring_has_an_example_that_gives_what_it_shows(member, tmp_path, monkeypatch):
    text = inspect.getdoc(member)
    assert text
    if "ddsfc.tiled" in text:
        pytest.importorskip("dask.array", reason="the extra 'dask' is not installed")
    example = doctest.DocTestParser().get_doctest(text, {}, "example", None, None)
    assert example.examples or not callable(member)
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    report = []
    failures = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example, out=report.append).failed
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")
    assert not failures, "".join(report)
