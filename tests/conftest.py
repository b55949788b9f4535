import locale
import os

import pytest

from real_data import real_data_folder, small_suite

os.environ.setdefault("MPLBACKEND", "Agg")


@pytest.fixture(scope="session")
def shared():
    """The folder of real data: it holds data/, domains/ and reference/."""
    return real_data_folder() or pytest.skip("DDSFC_DATA does not name the folder of real data")


@pytest.fixture(scope="session")
def suite(shared):
    """The small suite of benchmarks/real_data.py: `suite[ndim][name]` is an image or a volume."""
    return {ndim: small_suite(shared, ndim) for ndim in (2, 3)}


@pytest.fixture(autouse=True)
def same_locale():
    """Writing DICOM leaves the process in the C locale, which would break text files in later tests."""
    before = locale.setlocale(locale.LC_ALL)
    yield
    locale.setlocale(locale.LC_ALL, before)
