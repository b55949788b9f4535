import locale
import os
from pathlib import Path

import pytest

os.environ.setdefault("MPLBACKEND", "Agg")


@pytest.fixture(scope="session")
def shared():
    """The folder of real data: it holds data/, reference/ and score.py."""
    folder = os.environ.get("DDSFC_DATA")
    if not folder:
        pytest.skip("DDSFC_DATA does not name the folder of real data")
    path = Path(folder).resolve()
    return path.parent if (path / "suite.npz").exists() else path


@pytest.fixture(autouse=True)
def same_locale():
    """Writing DICOM leaves the process in the C locale, which would break text files in later tests."""
    before = locale.setlocale(locale.LC_ALL)
    yield
    locale.setlocale(locale.LC_ALL, before)
