from pathlib import Path

import numpy as np
from PIL import Image


def test_the_demo_writes_and_lists_pictures_and_pages(cli):
    listed = cli("demo", "-o", "new/demo").out
    pictures, pages = (sorted(Path("new/demo").glob(pattern)) for pattern in ("*.png", "*.html"))
    assert [page.stem for page in pages] == [
        "disks",
        "ensemble",
        "moving",
        "mri",
        "particles",
        "series",
        "spheres",
        "vessels",
    ]
    assert {picture.stem for picture in pictures} > {page.stem for page in pages}
    assert all(str(path) in listed for path in Path("new/demo").iterdir())
    for picture in pictures:
        with Image.open(picture) as image:
            assert (
                np.ptp(np.asarray(image.convert("RGB")), axis=2).max() > 100
            )  # Something is drawn in colour.
    assert all("<script" in page.read_text(encoding="utf-8") for page in pages)


def test_a_file_in_place_of_the_folder_is_refused(cli):
    Path("demo").write_text("notes")
    assert "not a folder" in cli.error("demo")
