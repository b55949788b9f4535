"""Draw the README's first picture, as `ddsfc curve --features --plot` does.

Run `python docs/images/make_five_peaks.py`.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

import ddsfc


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        volume = ddsfc.datasets.spheres(96)
        ddsfc.write_grid(Path(folder, "spheres.nrrd"), volume, ddsfc.Grid(volume))
        command = ["curve", "spheres.nrrd", "--features", "--plot", "picture.png"]
        subprocess.run([sys.executable, "-m", "ddsfc", *command], cwd=folder, check=True)
        with Image.open(Path(folder, "picture.png")) as drawn:  # A palette makes the file smaller.
            drawn.convert("RGB").quantize(256).save(Path(__file__).with_name("five-peaks.png"), optimize=True)


if __name__ == "__main__":
    main()
