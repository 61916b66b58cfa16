"""QuakeML 1.2, and the earlier versions that differ from it in their namespace."""

import io
import math
import re
from collections.abc import Iterator
from functools import cache, lru_cache, partial

from lxml import etree
from lxml.etree import _Element

from geocat.errors import GeocatError
from geocat.formats.bulletins.collector import VALUE, BadField, Collector, Event, Record, number
from geocat.formats.table.dates import parse_date, utc_offset
from geocat.model.scales import MOMENT, plausible_range

NAME = "QuakeML"
OWN_NAMESPACE = "urn:geocat:quakeml:1"  # for what QuakeML has no element for
DERIVED_METHOD = "smi:geocat/rules/"
REJECTS_START = '<quakeml xmlns="http://quakeml.org/xmlns/quakeml/1.2"><eventParameters>'
REJECTS_END = "</eventParameters></quakeml>"
_ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)T(\d\d):(\d\d):(\d\d(?:\.\d+)?)(?:Z|([-+]\d\d:\d\d))?")
_NOTHING: dict[str, _Element] = {}
_UNKNOWN = (math.nan, math.nan)
_SOURCE_ID, _INTENSITY, _TIME_PRECISION, _MACROSEISMIC = (
    f"{{{OWN_NAMESPACE}}}{name}"
    for name in ("sourceID", "intensity", "timePrecision", "macroseismic")
)


def detect(text: str) -> bool:
    return text.lstrip().startswith("<") and bool(
        re.search(r"<([\w.-]+:)?quakeml[\s>]", text[:20_000])
    )


def read(text: str, collector: Collector) -> None:
    source = collector.source
    source.rejects_start, source.rejects_end = REJECTS_START, REJECTS_END
    if "<!DOCTYPE" in text and "<!ENTITY" in text:
        raise GeocatError(f"{source.name}: declares XML entities, which geocat does not expand")
    per_km = 1 if collector.options.depth_unit == "km" else 1000
    collector.divisors = dict.fromkeys(("depth_km", "depth_error_km"), per_km)
    collector.divisors |= dict.fromkeys(("horizontal_error_km", "minor_error_km"), 1000)
    # The text is decoded already, so its declaration of an encoding no longer holds.
    data = re.sub(
        r"^\s*<\?xml[^>]*>", lambda found: "\n" * found[0].count("\n"), text, count=1
    ).encode()

    @cache
    def event_texts() -> list[str]:  # parsed again only if some event is bad
        return [etree.tostring(one, encoding="unicode") for one in _events(data, True)]

    def event_text(position: int) -> str:
        return event_texts()[position]

    try:
        for position, element in enumerate(_events(data)):
            own_text = partial(event_text, position)
            collector.add(element.sourceline, own_text, _read_event, element, collector)
    except etree.XMLSyntaxError as error:
        raise GeocatError(
            f"{source.name}, line {error.lineno}: the XML is damaged: {error.msg}"
        ) from error
    depths = [origin["depth_km"] for origin in collector.origins if origin["depth_km"] > 0]
    if (
        per_km == 1000
        and depths
        and max(depths) < 700
        and any(m[VALUE] >= 5 for m in collector.magnitudes)
    ):
        source.notes.append(
            "QuakeML has depths in metres, and these are all under 700; "
            "if they are km, say --depth-unit km"
        )


def _events(data: bytes, as_written: bool = False) -> Iterator[_Element]:
    """Each event, emptied after use. No entity is expanded and nothing is fetched."""
    safe = {"resolve_entities": False, "no_network": True, "load_dtd": False}
    lean = {
        "remove_comments": True,
        "remove_pis": True,
        "collect_ids": False,
        "remove_blank_text": not as_written,
    }
    for _, element in etree.iterparse(io.BytesIO(data), tag="{*}event", **lean, **safe):
        yield element
        element.clear()


class _LocalNames(dict[object, str]):
    """Tags without their namespace."""

    def __missing__(self, tag: object) -> str:
        name = str(tag).rpartition("}")[2]
        if len(self) < 10_000:
            self[tag] = name
        return name


_NAMES = _LocalNames()


@lru_cache(100)
def _offset(zone: str) -> float | None:
    return utc_offset(zone)


def _children(element: _Element | None) -> dict[str, _Element]:
    """By name. Several times quicker than `find`; and a slice is quicker than an iterator."""
    if element is None:
        return _NOTHING
    children = {}
    for child in element[:]:
        children[_NAMES[child.tag]] = child
    return children


def _text(children: dict[str, _Element], name: str) -> str:
    return (children[name].text or "").strip() if name in children else ""


def _number(children: dict[str, _Element], name: str) -> float:
    if name not in children:
        return math.nan
    element = children[name]
    return number(element.text, element.sourceline, name)


def _quantity(children: dict[str, _Element], name: str) -> tuple[float, float]:
    """The value and its uncertainty."""
    if name not in children:
        return _UNKNOWN
    value = sigma = math.nan
    for part in children[name][:]:
        kind = _NAMES[part.tag]
        if kind == "value":
            value = number(part.text, part.sourceline, name)
        elif kind == "uncertainty":
            sigma = number(part.text, part.sourceline, name)
    return value, sigma


def _agency(children: dict[str, _Element]) -> str:
    if "creationInfo" not in children:
        return ""
    info = _children(children["creationInfo"])
    named = _text(info, "agencyID") or _text(info, "author")
    return named or (_text(info, "authorURI") or _text(info, "agencyURI")).rpartition("/")[2]


def _read_event(event: Event, element: _Element, collector: Collector) -> None:
    ids, children, magnitudes, mechanisms, descriptions = {}, {}, [], [], []
    for child in element[:]:
        name = _NAMES[child.tag]
        if name == "origin":
            ids[child.get("publicID")] = _read_origin(event, child)
        elif name == "magnitude":
            magnitudes.append(child)
        elif name == "focalMechanism":
            mechanisms.append(child)
        elif name == "description":
            descriptions.append(_children(child))
        else:
            children[name] = child
    event.preferred = ids.get(_text(children, "preferredOriginID"), 0)
    for magnitude in magnitudes:
        _read_magnitude(event, magnitude, ids)
    for mechanism in mechanisms:
        _read_moment(event, _children(mechanism), ids, collector)
    if len(descriptions) > 1:
        descriptions.sort(key=lambda parts: _text(parts, "type") != "earthquake name")
    kind, attributes = _text(children, "type"), dict(element.items())
    event.fields = {
        "source_id": attributes.get(_SOURCE_ID, attributes.get("publicID")),
        "event_type": None if kind in ("", "null") else kind,
        "name": _text(descriptions[0], "text") if descriptions else None,
        "intensity": attributes.get(_INTENSITY),
    }


def _read_magnitude(event: Event, element: _Element, ids: dict[str, int]) -> None:
    parts = _children(element)
    if "methodID" in parts and _text(parts, "methodID").startswith(DERIVED_METHOD):
        return
    value, sigma = _quantity(parts, "mag")
    # A magnitude that its own author rejected is kept, under a name that feeds no rule.
    rejected = " (rejected)" * (_text(parts, "evaluationStatus") == "rejected")
    event.add_magnitude(
        element.sourceline,
        ids.get(_text(parts, "originID")),
        _text(parts, "type") + rejected,
        value,
        sigma,
        _agency(parts),
        (_MACROSEISMIC, "true") in element.items(),
    )


def _clock(text: str, line: int) -> tuple[tuple[float, ...], float]:
    """The year to the second, and the seconds to add for UTC."""
    if found := _ISO.fullmatch(text):
        offset = _offset(found[7]) if found[7] else 0
        if offset is not None:
            return tuple(map(float, found.groups()[:6])), -offset
    elif (written := parse_date(text)) and not written.order:
        return written[:6], -written.offset
    raise BadField(line, "time", f"{text[:60]!r}: not a date and time")


def _read_origin(event: Event, element: _Element) -> int:
    children, line = _children(element), element.sourceline
    time = _children(children.get("time"))
    origin: Record = {"agency": _agency(children)}
    clock, origin["shift_s"] = _clock(_text(time, "value"), line)
    origin["latitude"], origin["latitude_error_deg"] = _quantity(children, "latitude")
    origin["longitude"], origin["longitude_error_deg"] = _quantity(children, "longitude")
    origin["depth_km"], origin["depth_error_km"] = _quantity(children, "depth")
    if "uncertainty" in time:
        origin["time_error_s"] = _number(time, "uncertainty")
    if "depthType" in children:
        origin["depth_fixed"] = _text(children, "depthType") == "operator assigned"
    if "originUncertainty" in children:
        ellipse = _children(children["originUncertainty"])
        has_axes = "maxHorizontalUncertainty" in ellipse
        major = "maxHorizontalUncertainty" if has_axes else "horizontalUncertainty"
        origin["horizontal_error_km"] = _number(ellipse, major)
        origin["minor_error_km"] = _number(ellipse, "minHorizontalUncertainty")
        origin["error_azimuth_deg"] = _number(ellipse, "azimuthMaxHorizontalUncertainty")
    for name, value in element.items():  # quicker than `get`, which must parse the name
        if name == _TIME_PRECISION:
            origin["time_precision"] = value
    return event.add_origin(line, clock, origin)


def _read_moment(
    event: Event, mechanism: dict[str, _Element], ids: dict[str, int], collector: Collector
) -> None:
    tensor = _children(mechanism.get("momentTensor"))
    moment, sigma = _quantity(tensor, "scalarMoment")
    if math.isnan(moment):
        return
    line, (low, high) = tensor["scalarMoment"].sourceline, plausible_range(MOMENT)
    # Some writers put dyn·cm here, which makes the moment 4.7 magnitudes too large.
    largest = max((one[VALUE] for one in event.magnitudes if one[VALUE] <= 10), default=10)
    if not low <= moment <= min(high, 10 ** (1.5 * (largest + 3.5) + 9.1)):
        collector.source.notes.append(f"line {line}: skipped a scalar moment that cannot be in N·m")
        return
    origin = ids.get(_text(tensor, "derivedOriginID"))
    agency = _agency(tensor) or _agency(mechanism)
    event.add_magnitude(line, origin, MOMENT, moment, sigma, agency)
