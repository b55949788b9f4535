"""No spoilt file crashes, hangs, or raises anything but a ReadError that names it."""

import pytest

import ddsfc
from ddsfc.io._files.options import checked
from ddsfc.io._formats import formats
from ddsfc.io._formats.recognize import identify
from format_samples import SAMPLES, sample
from mutation import faults

SEEDS = range(12)


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    return [sample(folder, name) for name in SAMPLES]


def test_every_format_has_a_sample_that_reads(samples):
    for path in samples:
        ddsfc.read(path)
    assert {identify(path, checked()).name for path in samples} == set(formats())


def test_a_spoilt_file_gives_a_result_or_an_error_that_names_it(samples):
    assert list(faults(samples, SEEDS)) == []
