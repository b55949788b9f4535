"""The viewer's code and data as one HTML file, and its code as one module for the notebook widget."""

from __future__ import annotations

import base64
import hashlib
import html
import json
from collections.abc import Iterable, Iterator
from pathlib import Path

from ._pack import Json

_JS = Path(__file__).with_name("js")
_ENCODED_AT_ONCE = 3 << 18  # Base64 of multiples of 3 bytes can be joined.
_HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{title}</title>
<body style="margin: 0; color-scheme: light dark; background: light-dark(#f2f4f7, #0d1015)">
<div id="viewer" style="height: 100vh">
<p style="margin: 0; padding-top: 45vh; text-align: center; font: 15px system-ui; color: #5b6575">
Loading…<noscript> This page needs JavaScript.</noscript></p>
</div>
<script type="application/json" id="scene">{scene}</script>
"""


def page_parts(header: Json, blobs: Iterable[bytes], state: Json, asks: bool = False) -> Iterator[bytes]:
    """The page, piece by piece. Its policy lets it run its own script only, and load nothing.

    With `asks`, the page may put questions to the server that it came from.
    """
    script = _linked("page.js") + "entry.start(style);\n"
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = (
        f"default-src 'none'; script-src 'sha256-{digest}' blob:; style-src 'unsafe-inline'; img-src data:; "
        "base-uri 'none'; form-action 'none'" + "; connect-src 'self'" * asks
    )
    scene = _script_safe_json({"header": header, "state": state, "asks": asks})
    title = html.escape(header["title"])
    yield _HEAD.format(policy=policy, title=title, scene=scene).encode(errors="replace")
    for blob in blobs:
        yield b'<script type="text/plain" class="blob">'
        for at in range(0, len(blob), _ENCODED_AT_ONCE):
            yield base64.b64encode(blob[at : at + _ENCODED_AT_ONCE])
        yield b"</script>\n"
    yield f'<script type="module">{script}</script>\n'.encode()


def widget_module() -> str:
    return _linked("widget.js") + "export default { render: (context) => entry.render(style, context) };\n"


def _linked(entry: str) -> str:
    """The text of a module in which `entry` is the module js/`entry`, and `style` is the style sheet."""
    style = "".join(_sources("css").values())
    modules = _sources("js")
    linker = modules.pop("link.js")
    del modules["core/types.js"]  # It holds only comments for the type checker.
    return (
        f"{linker}\nconst style = {_script_safe_json(style)};\n"
        f'const entry = await link({_script_safe_json(modules)}, "{entry}");\n'
    )


def _sources(ending: str) -> dict[str, str]:
    paths = sorted(_JS.rglob(f"*.{ending}"))
    return {path.relative_to(_JS).as_posix(): path.read_text("utf-8") for path in paths}


def _script_safe_json(value: object) -> str:
    """JSON without "<", so that no text in it can close the script element around it."""
    return json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
