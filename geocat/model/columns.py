"""The columns of the table that has a row per event. Their names are a public contract."""

from collections.abc import Iterable

from geocat.model.scales import SCALES, column_name

ORIGIN_OUTPUT = ("time", "time_precision", "latitude", "longitude", "depth_km", "agency")
DERIVED = (
    *("region", "zone", "m", "m_exact", "m_sigma", "m_class"),
    *("m_basis", "m_rule", "m_scale", "m_input", "m_reason"),
)
LEADING = ("event_id", "source_id", *ORIGIN_OUTPUT, "event_type", *DERIVED)
TRAILING = ("macroseismic", "name", "intensity")
RESERVED = frozenset((*LEADING, *TRAILING, *map(column_name, SCALES), "geometry"))

# Why an event has no M.
NO_MAGNITUDE = "no magnitude reported"
UNKNOWN_SCALES = "only unknown scales"
NO_RULE = "no rule applies"


def free_name(wanted: str, taken: Iterable[str]) -> str:
    """A name for a file's own column that no other column has.

    >>> free_name("region", RESERVED), free_name("note", ["note", "file_note"])
    ('file_region', 'file_note_2')
    """
    used = set(taken)
    if wanted not in used:
        return wanted
    name, number = f"file_{wanted}", 1
    while name in used:
        number += 1
        name = f"file_{wanted}_{number}"
    return name
