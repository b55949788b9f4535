"""Writes DICOM files tag by tag, through pydicom."""

import numpy as np
import pytest

AXIAL = [1, 0, 0, 0, 1, 0]


def item(**tags):
    dataset = pytest.importorskip("pydicom").Dataset()
    for keyword, value in tags.items():
        setattr(dataset, keyword, value)
    return dataset


def image(pixels, *, frames=False, **tags):
    """A data set of ([frames,] rows, columns[, samples])."""
    pydicom = pytest.importorskip("pydicom")
    rows, columns, *samples = pixels.shape[frames:]
    dataset = item(
        SOPClassUID=pydicom.uid.SecondaryCaptureImageStorage,
        SOPInstanceUID=pydicom.uid.generate_uid(entropy_srcs=[str(tags), pixels.tobytes().hex()]),
        SeriesInstanceUID="1.2.3",
        Rows=rows,
        Columns=columns,
        SamplesPerPixel=3 if samples else 1,
        PhotometricInterpretation="RGB" if samples else "MONOCHROME2",
        BitsAllocated=8 * pixels.itemsize,
        **({"NumberOfFrames": len(pixels)} if frames else {}),
        **({"PlanarConfiguration": 0} if samples else {}),
    )
    if pixels.dtype.kind == "f":
        setattr(
            dataset, "FloatPixelData" if pixels.itemsize == 4 else "DoubleFloatPixelData", pixels.tobytes()
        )
    else:
        dataset.BitsStored, dataset.HighBit = 8 * pixels.itemsize, 8 * pixels.itemsize - 1
        dataset.PixelRepresentation = int(pixels.dtype.kind == "i")
        dataset.PixelData = pixels.tobytes()
    dataset.update(item(**tags))
    dataset.file_meta = pydicom.dataset.FileMetaDataset()
    dataset.file_meta.TransferSyntaxUID = pydicom.uid.ExplicitVRLittleEndian
    return dataset


def save(path, dataset):
    dataset.save_as(path, enforce_file_format=True)
    return path


def placed(pixels, z, **tags):
    place = {
        "ImagePositionPatient": [10, 20, z],
        "ImageOrientationPatient": AXIAL,
        "PixelSpacing": [0.75, 0.5],
    }
    return image(pixels, **{**place, **tags})


def frame(z, slope=1, intercept=0, **content):
    """The functional groups of one frame of an enhanced file."""
    return item(
        PlanePositionSequence=[item(ImagePositionPatient=[10, 20, z])],
        FrameContentSequence=[item(**content)],
        PixelValueTransformationSequence=[item(RescaleSlope=slope, RescaleIntercept=intercept)],
    )


def enhanced(pixels, frames, **tags):
    shared = item(
        PlaneOrientationSequence=[item(ImageOrientationPatient=AXIAL)],
        PixelMeasuresSequence=[item(PixelSpacing=[0.75, 0.5], SliceThickness=9)],
    )
    return image(
        np.asarray(pixels),
        frames=True,
        SharedFunctionalGroupsSequence=[shared],
        PerFrameFunctionalGroupsSequence=frames,
        **tags,
    )


def compressed(volume, syntax, encode, **tags):
    pydicom = pytest.importorskip("pydicom")
    dataset = image(volume, frames=True, **tags)
    dataset.PixelData = pydicom.encaps.encapsulate([encode(pixels) for pixels in volume])
    dataset["PixelData"].VR = "OB"
    dataset.file_meta.TransferSyntaxUID = f"1.2.840.10008.1.2.4.{syntax}"
    return dataset
