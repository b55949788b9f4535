"""What the names of columns and variables mean."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable

from ..._base.errors import listing

_BRACKETED_UNIT = re.compile(
    r"(?<=\S)\s*(\[(?![\dxyz]\])[^\[\]]*\]"
    r"|\((?![\dxyz]\))(?:[^()]|\([^()]*\))*\)|\{[^{}]*\})$"
)
_FUNCTION = re.compile(
    r"(?i)(log\d*|ln|abs|mag|norm|sqrt|exp|mean|avg|min|max|std|sum|div|grad|curl|re|im)\("
)
_MARKED = re.compile(r"[^\w\s.,:/()\[\]-]")  # Beside a column x, the marked x', |x| and <x> are no positions.
_LENGTH = r"(?:[kcmunpμ]?m|[kmg]?pc|au|px|pix(?:els?)?|in|ft|a|å|angstroms?|microns?|met(?:er|re)s?|deg)"
_TRAILING_LENGTH = re.compile(rf"(?:\s*[/,]\s*|\s+in\s+|[\s_]+){_LENGTH}$")
_POSITION = r"(?:particles?)?(?:pos(?:itions?)?|points?|[ck]oord(?:inat(?:es?|en)|s)?|location|loc|xyz?)"
# Ways to name a coordinate, best first, on names without case, units and punctuation.
_COORDINATES = (
    r"(?P<axis>[xyz])",
    rf"{_POSITION}(?P<axis>[xyz0-3])",
    rf"(?P<axis>[xyz]){_POSITION}",
    r"(?:centroid|cent(?:er|re)|particle)(?P<axis>[xyz])",
    r"(?P<axis>[xyz])(?:centroid|cent(?:er|re)|[ucmps]|su)",
    r"[xr](?P<axis>[0-3])",
    r"[rpc](?P<axis>[xyz])",
)
_GEOGRAPHIC = (r"lon|long|lng|longitude|easting", r"lat|latitude|northing", r"alt|altitude|elev|elevation")


def without_unit(name: str) -> str:
    """`density` for `density [kg/m3]`, but `log(density)` and `v[0]` as they are."""
    return name if _FUNCTION.match(name) else _BRACKETED_UNIT.sub("", name)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().strip()


def _bare(name: str) -> str:
    plain = _TRAILING_LENGTH.sub("", _folded(without_unit(name.strip())))
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", plain))


def is_position_array(name: str) -> bool:
    return re.fullmatch(f"{_POSITION}|x|r", _bare(name)) is not None


def position_columns(names: Iterable[str]) -> list[str] | None:
    """The names of the x, y and, if there is one, z columns. ValueError if two columns claim an axis."""
    bare = [(name, _bare(name)) for name in names]
    marked = {name for name, _ in bare if _MARKED.search(without_unit(name))}
    plain = {word for name, word in bare if name not in marked}
    bare = [(name, word) for name, word in bare if not (name in marked and word in plain)]
    for pattern in _COORDINATES:
        families: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        for name, word in bare:
            if match := re.fullmatch(pattern, word):
                start, end = match.span("axis")
                families[word[:start] + word[end:]][match["axis"]].append(name)
        found = [columns for family in families.values() if (columns := _complete(family))]
        if len(found) > 1 or (found and any(len(claims) > 1 for claims in found[0])):
            rivals = [name for columns in found for claims in columns for name in claims]
            raise ValueError(f"several columns could be the positions ({', '.join(rivals)})")
        if found:
            return [claims[0] for claims in found[0]]
    places = [[name for name, word in bare if re.fullmatch(words, word)] for words in _GEOGRAPHIC]
    return [claims[0] for claims in places if claims] if places[0] and places[1] else None


def _complete(family: dict[str, list[str]]) -> list[list[str]] | None:
    for axes in ("xyz", "xy", "xz", "yz", "012", "01", "123", "12"):
        if all(axis in family for axis in axes):
            return [family[axis] for axis in axes]
    return None


def lookup(wanted: str, names: Collection[str]) -> list[str]:
    """The names that `wanted` means most closely: itself, a path's end, or one apart from case and unit."""
    path = wanted.strip("/")
    tests = (
        lambda name: name == wanted,
        lambda name: name == path or name.endswith("/" + path),
        lambda name: _folded(name) == _folded(path) or _folded(name).endswith("/" + _folded(path)),
        lambda name: _folded(without_unit(name)) == _folded(without_unit(path)),
    )
    return next((found for test in tests if (found := list(filter(test, names)))), [])


def components(wanted: str, names: Collection[str]) -> list[str]:
    """The columns of a vector: `Velocity:0` and so on for `velocity`, or `vx`, `vy`, `vz` for `v`."""
    found = {}
    for name in names:
        pattern = re.escape(_folded(wanted)) + r"[\W_]*(\d|[xyz])[\])]?"
        if match := re.fullmatch(pattern, _folded(without_unit(name))):
            found[match[1]] = name
    return [found[axis] for axis in sorted(found)] if len(found) > 1 else []


def resolve(field: str, names: Collection[str], listed: str | None = None) -> list[str]:
    """The names that `field` stands for: one, a vector's columns, or several separated by commas."""
    chosen = []
    for wanted in [field] if lookup(field, names) else [part.strip() for part in field.split(",")]:
        found = lookup(wanted, names)
        if len(found) > 1:
            raise ValueError(f"the field {wanted!r} could be any of: {listing(found)}")
        found = found or components(wanted, names)
        if not found:
            raise ValueError(f"it has no field {wanted!r}; it has: {listed or listing(names) or 'none'}")
        chosen += found
    return chosen
