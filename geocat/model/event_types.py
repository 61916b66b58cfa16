"""Event types, in the words of QuakeML 1.2."""

from geocat.errors import GeocatError, unknown
from geocat.model.lettering import skeleton

EARTHQUAKE = "earthquake"
OTHER = "other event"
EXPLOSIONS = (
    *("explosion", "accidental explosion", "chemical explosion", "controlled explosion"),
    *("experimental explosion", "industrial explosion", "mining explosion", "quarry blast"),
    *("road cut", "blasting levee", "nuclear explosion"),
)
EVENT_TYPES = (
    *(EARTHQUAKE, *EXPLOSIONS, OTHER, "not existing", "anthropogenic event", "collapse"),
    *("cavity collapse", "mine collapse", "building collapse", "induced or triggered event"),
    *("rock burst", "reservoir loading", "fluid injection", "fluid extraction", "crash"),
    *("plane crash", "train crash", "boat crash", "atmospheric event", "sonic boom"),
    *("sonic blast", "acoustic noise", "thunder", "avalanche", "snow avalanche"),
    *("debris avalanche", "hydroacoustic event", "ice quake", "slide", "landslide"),
    *("rockslide", "meteorite", "volcanic eruption"),
)
_ALSO_WRITTEN = {
    EARTHQUAKE: "not reported, eq, ke, se, fe, de, tectonic, землетрясение, тектоническое, з/т",
    "explosion": "ex, blast, взрыв, возможно взрыв, вероятный взрыв, probable explosion",
    "quarry blast": "qb, quarry, карьерный взрыв",
    "industrial explosion": "промышленный взрыв, промвзрыв",
    "chemical explosion": "kh, sh, химический взрыв",
    "mining explosion": "km, sm",
    "experimental explosion": "kx, sx",
    "nuclear explosion": "kn, sn, ядерный взрыв",
    "rock burst": "kr, sr, горный удар, горно-тектонический удар",
    "induced or triggered event": "ki, si, induced, induced earthquake, техногенное",
    "landslide": "ls, оползень",
    "collapse": "обвал, обрушение",
    "ice quake": "льдотрясение",
    "not existing": "false, false event, ложное, ложное событие",
    OTHER: "other",
}
_BY_SKELETON = {skeleton(name): name for name in EVENT_TYPES} | {
    skeleton(word): name for name, words in _ALSO_WRITTEN.items() for word in words.split(",")
}


def known_event_type(written: str) -> str | None:
    """
    >>> known_event_type("Взрыв"), known_event_type("quarry_blast"), known_event_type("thrust")
    ('explosion', 'quarry blast', None)
    """
    return _BY_SKELETON.get(skeleton(written))


def types_meant_by(written: str) -> tuple[str, ...]:
    """The types that a rule or a filter selects: 'explosion' covers every kind of explosion."""
    name = known_event_type(written)
    if name is None:
        raise GeocatError(unknown("event type", written, EVENT_TYPES))
    return EXPLOSIONS if name == "explosion" else (name,)
