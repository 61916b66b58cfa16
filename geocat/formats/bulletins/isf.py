"""ISF and IMS1.0 bulletins, as text or saved as a web page. Columns follow the ISF standard."""

import html
import re
from functools import partial

from geocat.formats.bulletins.collector import BadField, Collector, Event, blocks, number

NAME = "ISF"
_EVENT = re.compile(r"event +(\S+) *(.*)", re.IGNORECASE)
_ORIGIN_HEADER = re.compile(r"(?im)^\s*Date +Time +Err +RMS +Latitude +Longitude")
_ORIGIN_NUMBERS = {
    "time_error_s": slice(24, 29),
    "latitude": slice(36, 44),
    "longitude": slice(45, 54),
    "horizontal_error_km": slice(55, 60),
    "minor_error_km": slice(61, 66),
    "error_azimuth_deg": slice(67, 70),
    "depth_km": slice(71, 76),
    "depth_error_km": slice(78, 82),
}
_CLOCK = re.compile(
    r"(\d{4})/([ \d]\d)/([ \d]\d) (?:([ \d]\d):([ \d]\d)(?::([ \d]\d(?:\.\d*)?))?)?[ f]"
)
_DIGIT = re.compile(r"\d")
_OTHER_BLOCKS = ("sta ", "year volume", "effects", "net ")
_MARKED = ("(", "date ", "magnitude", "data_type", *_OTHER_BLOCKS)


def detect(text: str) -> bool:
    head = text[:200_000]
    return bool(re.search("(?i)DATA_TYPE +BULLETIN", head) or _ORIGIN_HEADER.search(head))


def read(text: str, collector: Collector) -> None:
    if re.search(r"(?i)<(html|pre|body)\b", text[:200_000]):
        # Line breaks inside tags stay, so that line numbers are those of the page.
        text = html.unescape(
            re.sub(r"<[a-zA-Z/!][^<>]*>", lambda tag: "\n" * tag[0].count("\n"), text)
        )
    lines = text.replace("\xa0", " ").split("\n")
    starts = [n for n, line in enumerate(lines) if line[:1] in "Ee" and _is_title(lines, n)]
    collector.spans = _ORIGIN_NUMBERS
    for first, block in blocks(lines, starts):
        collector.add(first, partial("\n".join, block), _read_event, block)
    found = sum(
        line[4:5] == "/" and bool(_CLOCK.match(line))
        for line in lines[: starts[0] if starts else None]
    )
    if found:
        collector.source.notes.append(
            f"skipped {found} origin lines that stand before any 'Event' line"
        )


def _is_title(lines: list[str], position: int) -> bool:
    """Prose may start with 'Event' too; a title has an id with a digit, or origins below it."""
    found = _EVENT.match(lines[position])
    if found and _DIGIT.search(found[1]):
        return True
    return bool(found and _ORIGIN_HEADER.search("\n".join(lines[position + 1 : position + 3])))


def _read_event(event: Event, block: list[str]) -> None:
    title = _EVENT.match(block[0])
    assert title
    ids: dict[str, int] = {}
    part, prime = "origins", None
    for line_number, line in enumerate(block[1:], event.line + 1):
        start = line[:12].lstrip().lower()
        if not start.startswith(_MARKED):
            content = line.strip()
            if not content:
                part = "other" if part == "magnitudes" and event.magnitudes else part
            elif content == "STOP":
                break
            elif part == "origins":
                ids[line[128:].strip()] = _read_origin(event, line, line_number)
            elif part == "magnitudes":
                _read_magnitude(event, line, line_number, ids)
        elif start[0] == "(":
            if start.startswith("(#prime") and part == "origins" and event.origins:
                prime = len(event.origins) - 1
        elif start.startswith("date "):
            if event.origins and part != "origins":
                raise BadField(
                    line_number, "", "a second list of origins; an 'Event' line is missing"
                )
        elif start.startswith("data_type"):
            break
        else:
            part = "magnitudes" if start.startswith("magnitude") else "other"
    if event.origins:
        # With none marked, the prime origin is the last.
        event.preferred = len(event.origins) - 1 if prime is None else prime
        code = event.origins[event.preferred]["source_row"][115:117].strip()
        kind = None if code in ("", "uk") else code
        event.fields.update(source_id=title[1], name=title[2].strip(), event_type=kind)


def _read_origin(event: Event, line: str, line_number: int) -> int:
    clock = _CLOCK.match(line + " ")
    if not clock:
        raise BadField(line_number, "time", f"{line[:22]!r}: not a date and time")
    if len(line) < 119:
        raise BadField(line_number, "author", "the origin's line ends before its author")
    return event.add_origin(
        line_number,
        tuple(map(float, clock.groups("nan"))),
        fixed=line,
        depth_fixed=line[76] in "fd",
        agency=line[118:127],
        source_row=line.rstrip(),
    )


def _read_magnitude(event: Event, line: str, line_number: int, ids: dict[str, int]) -> None:
    if len(line) < 21:
        raise BadField(line_number, "author", "the magnitude's line ends before its author")
    # A limit ('mb <') is not a value on its scale, so it keeps the sign and feeds no rule.
    scale = line[:5].strip() + (line[5] if line[5] in "<>" else "")
    origin_id = line[30:].strip()
    event.add_magnitude(
        line_number,
        ids.get(origin_id) if origin_id else None,
        scale,
        number(line[6:10], line_number, "magnitude"),
        sigma=number(line[11:14], line_number, "magnitude error"),
        agency=line[20:29],
    )
