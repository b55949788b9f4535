"""DICOM files and series, through pydicom. Frames go by their position and time, never by their names."""

from ...format import Format, SeriesReader
from .series import has_time_steps, load, load_series

_SIGNATURE = rb".{128}DICM|\x08\0[\0\5\x08\x16]\0(UL|CS|UI|.\0\0\0)"
FORMAT = Format(
    "DICOM",
    load,
    ".dcm .dicom .ima",
    _SIGNATURE,
    ("pydicom", "dicom"),
    slices=True,
    kin=("NIfTI",),
    series=SeriesReader(load_series, has_time_steps),
)
