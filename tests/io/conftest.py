import numpy as np
import pytest


@pytest.fixture
def volume():
    """A (z, y, x) volume with three different sides and values beyond one byte."""
    return np.random.default_rng(0).integers(0, 4000, (5, 6, 7)).astype(np.uint16)


@pytest.fixture
def particles():
    """Positions and one attribute, with few enough digits to survive any text format."""
    rng = np.random.default_rng(1)
    return rng.normal(size=(40, 3)).round(4), rng.normal(1000, 50, 40).round(2)
