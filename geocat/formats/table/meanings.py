"""What each column of a header means, given its neighbours and what the user said."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from geocat.errors import GeocatError
from geocat.formats.table.headings import (
    IGNORED,
    MAGNITUDE,
    MAGNITUDE_AGENCY,
    MAGNITUDE_TYPE,
    OTHER,
    SIGMA,
    Meaning,
    meaning_of,
)
from geocat.model.columns import DERIVED, INPUT_COLUMNS, LEADING, full_name
from geocat.model.lettering import skeleton
from geocat.model.scales import MOMENT, PUBLISHED

MOMENT_EXPONENT = "moment_exponent"
_REPEATABLE = (OTHER, IGNORED, MAGNITUDE, MAGNITUDE_TYPE, MAGNITUDE_AGENCY, SIGMA, "type")
_INPUT_MEANINGS = (
    Meaning(MAGNITUDE, PUBLISHED),
    Meaning(MAGNITUDE_TYPE),
    Meaning(SIGMA),
    Meaning(MAGNITUDE_AGENCY),
)
_OWN_NAMES = {skeleton(name): name for name in (*LEADING, *INPUT_COLUMNS) if name != "m"}
_ERROR_OF = {
    MAGNITUDE: SIGMA,
    "depth_km": "depth_error_km",
    "latitude": "latitude_error_deg",
    "longitude": "longitude_error_deg",
    "time": "time_error_s",
    "second": "time_error_s",
}
# Short headings that mean a part of the time only after the part before it.
_AFTER = {
    ("year", "m"): "month",
    ("year", "mm"): "month",
    ("year", "mo"): "month",
    ("month", "d"): "day",
    ("month", "д"): "day",
    ("day", "mm"): "month",
    ("hour", "m"): "minute",
    ("hour", "mm"): "minute",
    ("minute", "s"): "second",
    ("minute", "c"): "second",
}


def is_geocat_table(headings: Sequence[str]) -> bool:
    """Whether geocat wrote this table, so that its `m` is derived and not a reported magnitude."""
    names = set(map(own_name, headings))
    derived = {"m_exact", "m_basis", "m_rule", "m_class"} & names
    return bool(derived) or {"event_id", "source_id", "time_precision"} <= names


def own_name(heading: str) -> str:
    """geocat's name for one of its columns, though a spreadsheet changed its case or spacing."""
    return _OWN_NAMES.get(skeleton(heading), heading)


def understand(headings: Sequence[str], named: Mapping[str, str]) -> list[Meaning]:
    own_names = full_name if is_geocat_table(headings) else str
    meanings = [meaning_of(own_names(heading)) for heading in headings]
    _apply_context(meanings, [skeleton(heading) for heading in headings])
    if is_geocat_table(headings):
        names = list(map(own_name, headings))
        if "m" not in names:  # in capitals it looks like the scale M, so go by its neighbour
            names = [
                "m" if pair == ("M", "m_exact") else pair[0] for pair in pairwise([*names, ""])
            ]
        derived = {*DERIVED, *(["event_id"] if "source_id" in names else [])}
        for position, heading in enumerate(names):
            # Where a format has room for one magnitude, geocat puts M there and its input after.
            is_m = INPUT_COLUMNS[0] in names and meanings[position].role.startswith(MAGNITUDE)
            if heading in INPUT_COLUMNS:
                meanings[position] = _INPUT_MEANINGS[INPUT_COLUMNS.index(heading)]
            elif heading == "ContributorID":
                meanings[position] = Meaning("source_id", preference=-1)
            elif heading in derived or is_m or heading in ("EventID", "Catalog", "Contributor"):
                meanings[position] = Meaning(IGNORED)
    for position, meaning in named_positions(headings, named).items():
        meanings[position] = meaning
    return _one_of_each(meanings)


def named_positions(headings: Sequence[str], named: Mapping[str, str]) -> dict[int, Meaning]:
    """The columns that the user named and this header has."""
    found: dict[int, Meaning] = {}
    for key, words in named.items():
        meaning = _named_meaning(words)
        if key.isdecimal():
            positions = [int(key) - 1] if 0 < int(key) <= len(headings) else []
        else:
            positions = [n for n, heading in enumerate(headings) if heading == key] or [
                n for n, heading in enumerate(headings) if skeleton(heading) == skeleton(key)
            ]
        found |= dict.fromkeys(positions[:1], replace(meaning, preference=-1))
    return found


def _named_meaning(words: str) -> Meaning:
    if words.strip() in ("", "-", "_", OTHER, "skip"):
        return Meaning()
    meaning = meaning_of(words.strip())
    if meaning.role in (OTHER, "error"):
        raise GeocatError(
            f"{words!r} is not a meaning that a column can have; use id, date, time, year, month, "
            "day, hour, minute, second, latitude, longitude, depth_km, agency, event_type, name, "
            "intensity, a scale such as Kp or Mw, magnitude, magnitude_type, or other"
        )
    return meaning


def _apply_context(meanings: list[Meaning], keys: list[str]) -> None:
    for position, key in enumerate(keys):
        before = meanings[position - 1] if position else Meaning()
        following = keys[position + 1 : position + 3]
        role = _AFTER.get((before.role, key))
        if key in ("y", "г") and following[:1] in (["m"], ["mm"], ["mo"]):
            role = "year"
        elif key == "h" and before.role in ("day", "date") and _starts_minutes(following):
            role = "hour"
        elif key == "n" and position == 0:
            role = "source_id"
        elif meanings[position].role == "error":
            role = _ERROR_OF.get(before.role, OTHER)
        elif key == "strike" and before.role == "minor_error_km":
            role = "error_azimuth_deg"
        elif key == "author" and following == ["type", "mag"]:
            role = MAGNITUDE_AGENCY
        elif key in ("fac", "scaling") and before.scale == MOMENT and before.factor is None:
            # ISC-GEM and its HMTK copy give the moment in N·m, as mantissa and exponent.
            meanings[position - 1] = replace(before, factor=1.0)
            role = MOMENT_EXPONENT
        elif key == "moauth" and before.role == MOMENT_EXPONENT:
            meanings[position] = Meaning(MAGNITUDE_AGENCY, MOMENT)
        elif key in ("value", skeleton("значение")) and _has_type(meanings):
            meanings[position] = meaning_of("magnitude")
        if role:
            meanings[position] = Meaning(role)


def _starts_minutes(keys: list[str]) -> bool:
    return bool(keys) and (keys[0] in ("m", "mm") or meaning_of(keys[0]).role == "minute")


def _has_type(meanings: list[Meaning]) -> bool:
    return any(meaning.role in (MAGNITUDE_TYPE, "type") for meaning in meanings)


def _one_of_each(meanings: list[Meaning]) -> list[Meaning]:
    """Keep the preferred column of each role; the rest are just other columns."""
    chosen: dict[str, int] = {}
    for position in sorted(range(len(meanings)), key=lambda n: meanings[n].preference):
        chosen.setdefault(meanings[position].role, position)
    return [
        meaning if meaning.role in _REPEATABLE or chosen[meaning.role] == position else Meaning()
        for position, meaning in enumerate(meanings)
    ]


def described(meaning: Meaning) -> str:
    """A column's meaning in words, for `import --dry-run`."""
    if meaning.role in (OTHER, IGNORED):
        return "kept as it is" if meaning.role == OTHER else "left out: geocat derives it again"
    words = [meaning.role.replace("magnitude_", "magnitude "), meaning.scale]
    if meaning.agency:
        words.append(f"from {meaning.agency}")
    if meaning.logarithm:
        words.append("as a logarithm")
    if meaning.factor not in (None, 1) or meaning.power:
        words.append(f"× {(meaning.factor or 1) * 10**meaning.power:g}")
    return " ".join(filter(None, words))
