"""Units of length and of angle, as files spell them."""

from __future__ import annotations

import re
import unicodedata

_PREFIXES = {
    "k|kilo": 1e3, "": 1.0, "d|deci": 1e-1, "c|centi": 1e-2, "m|milli": 1e-3, "u|μ|micro": 1e-6,
    "n|nano": 1e-9, "p|pico": 1e-12,
}  # fmt: skip
_METRES = {rf"({prefix})(m|met(er|re)s?)": size for prefix, size in _PREFIXES.items()} | {
    "microns?": 1e-6,
    "å|a|[aå]ngstr[oö]e?ms?": 1e-10,
    "in|inch(es)?": 0.0254,
    "ft|foot|feet": 0.3048,
}


def metres(unit: str | None) -> float | None:
    """The length of a unit, or None if it is no known unit of length."""
    word = unicodedata.normalize("NFKC", unit or "").strip()
    if not word:  # Most data has no unit, and need not wait for the patterns to be compiled.
        return None
    if word == "Mm":  # Solar physics' megametre, which only its case tells from a millimetre.
        return 1e6
    return next((size for words, size in _METRES.items() if re.fullmatch(words, word.lower())), None)


def is_degrees(unit: str | None) -> bool:
    return re.fullmatch(r"(?i)°[ensw]?|deg(rees?)?([ _]?(e|n|east|north))?", unit or "") is not None


def compass(unit: str | None) -> str:
    """The letters for minus and plus, "WE" or "SN", from any spelling such as "degrees_east"; else ""."""
    direction = (unit or "").lower().removesuffix("ast").removesuffix("orth")
    if not is_degrees(unit) or direction.endswith("degree"):
        return ""
    return {"e": "WE", "n": "SN"}.get(direction[-1], "")
