"""Draw the pictures of docs/first-job.md by running the page's own code, so that the two cannot differ.

Run `python docs/images/make_first_job.py`.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

IMAGES = Path(__file__).parent


def main() -> None:
    page = (IMAGES.parent / "first-job.md").read_text(encoding="utf-8")
    code = "".join(re.findall(r"^```python\n(.*?)^```$", page, re.MULTILINE | re.DOTALL))
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-c", code], cwd=folder, check=True)
        for picture in Path(folder).glob("*.png"):
            with Image.open(picture) as drawn:  # A palette of 256 colours makes the file smaller.
                drawn.convert("RGB").quantize(256).save(IMAGES / picture.name, optimize=True)


if __name__ == "__main__":
    main()
