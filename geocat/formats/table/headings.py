"""What one column heading means, in English or Russian."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from geocat.model.agencies import KNOWN_AGENCIES, agency_code
from geocat.model.lettering import DASHES, latinised, skeleton
from geocat.model.scales import (
    DYNE_CM_PER_NEWTON_METRE,
    MOMENT,
    PLAIN_CLASS,
    PUBLISHED,
    known_scale,
)

OTHER, IGNORED = "other", "ignored"
MAGNITUDE, SIGMA, MAGNITUDE_AGENCY = "magnitude", "magnitude_sigma", "magnitude_agency"
MAGNITUDE_TYPE = "magnitude_type"
LOCAL_TIME = "local"
MOMENT_FACTORS = {"Nm": 1.0, "dyncm": 1 / DYNE_CM_PER_NEWTON_METRE}


@dataclass(frozen=True)
class Meaning:
    role: str = OTHER
    scale: str = ""  # of a magnitude, or of the one that a σ or an agency belongs to
    agency: str = ""
    factor: float | None = None  # to geocat's unit, where the heading gives a unit
    power: int = 0  # of ten: 'M0, 10^17 N·m'
    logarithm: bool = False
    zone: str = ""
    date_order: str = ""
    preference: int = 0  # of two columns with one role, the lower is used


# Within a role, the earlier heading is preferred.
_WORDS = {
    "source_id": "source_id, event_id, evid, id, public_id, no, nn, номер, № п/п, п/п, "
    "номер события, идентификатор, код события, number",
    "date": "date, datetime, date_time, date and time, origin date, event date, дата, "
    "дата и время, дата время, дата события, дата землетрясения, timestamp",
    "time": "time, origin time, event time, ot, t0, t, время, время в очаге, "
    "время возникновения, время события",
    "year": "year, yr, yyyy, yy, год, гггг",
    "month": "month, mon, месяц, мес",
    "day": "day, dd, dy, da, день, число, дд",
    "hour": "hour, hours, hr, hh, ho, час, часы, ч, чч",
    "minute": "minute, minutes, min, mn, mi, минута, минуты, мин",
    "second": "second, seconds, sec, ss, se, секунда, секунды, сек",
    "time_precision": "time_precision",
    "latitude": "latitude, lat, широта, шир, φ, fi, phi, evla, ф",
    "longitude": "longitude, lon, long, lng, долгота, долг, λ, lambda, evlo, л",
    "depth_km": "depth, fdepth, focal depth, dep, evdp, глубина, глубина очага, "
    "глубина гипоцентра, глуб, h",
    "depth_fixed": "depth_fixed, depfix",
    "agency": "location source, agency, author, агентство, код сети, код центра, центр, "
    "network, net, сеть",
    "event_type": "event_type, etype, тип события, природа события",
    "type": "type, тип",  # of the event or of the magnitude: the cells tell
    "name": "name, event name, название, имя, place, event location name, location name",
    "intensity": "intensity, i0, io, интенсивность, балльность, балл, баллы",
    "macroseismic": "macroseismic",
    MAGNITUDE_TYPE: "mag type, magnitude type, mtype, scale, тип магнитуды, шкала, тип класса",
    MAGNITUDE_AGENCY: "mag author, mag source, mag agency, magnitude agency, magnitude author",
    SIGMA: "mag error, magnitude error, sigma magnitude, magnitude uncertainty, ошибка магнитуды",
    "time_error_s": "time error, ошибка по времени, ошибка времени, δt0, δt",
    "latitude_error_deg": "latitude error, lat error, ошибка по широте, δφ",
    "longitude_error_deg": "longitude error, lon error, ошибка по долготе, δλ",
    "depth_error_km": "depth error, depth uncertainty, ошибка по глубине, ошибка глубины, δh",
    "horizontal_error_km": "horizontal error, smajax, semi major 90",
    "minor_error_km": "minor error, sminax, semi minor 90",
    "error_azimuth_deg": "error azimuth, error strike",
    "error": "unc, err, error, sigma, σ, δ, ошибка, погрешность",  # of the column before it
}
_ROLES = {
    skeleton(word): Meaning(role, preference=preference)
    for role, words in _WORDS.items()
    for preference, word in enumerate(words.split(","))
}


def _keys(words: str, value: float = 1.0) -> dict[str, float]:
    return {skeleton(word): value for word in words.split(",")}


_DEGREES = "deg, degrees, degree, град, градусы, гр, dd, wgs84"
_KM = _keys("km, км, kilometres, kilometers")
_SECONDS = _keys("s, sec, с, сек")
_UNITS = {
    "latitude": _keys(f"{_DEGREES}, n, deg n, north, с.ш., град с.ш.") | _keys("s, ю.ш.", -1),
    "longitude": _keys(f"{_DEGREES}, e, deg e, east, в.д., град в.д.") | _keys("w, з.д.", -1),
    "depth_km": _KM | _keys("m, metres, meters, метры", 0.001),
    "second": _SECONDS,
    "time_error_s": _SECONDS,
    "intensity": _keys("балл, баллы, баллов, msk, msk64, ems98"),
    **dict.fromkeys(("depth_error_km", "horizontal_error_km", "minor_error_km"), _KM),
    **dict.fromkeys(
        ("latitude_error_deg", "longitude_error_deg", "error_azimuth_deg"), _keys(_DEGREES)
    ),
}
_TIME_ROLES = ("date", "time", "year", "month", "day", "hour", "minute", "second")
_MAGNITUDE_WORDS = _keys("mag, magnitude, магнитуда, магнитуды, magnitudes")
_CLASS_WORDS = _keys("energy class, class, энергетический класс, эн. класс, класс")
_SIGMA_WORDS = _keys("sigma, σ, δ, err, error, unc, uncertainty, std, ошибка")
# Scales that feed no rule, but are well enough known to be told from other columns.
_OTHER_SCALES = re.compile(r"m(d|c|j|jma|n|e|wp|wpd|i|h|fa|blg|lg|b1|b1mx|btmp|s1|s7|s1mx|sbb|lr)")
_MOMENT = re.compile(
    r"(?P<lg>lg|log10|log)?(?:m0|mo|moment|seismicmoment|scalarmoment|momeht)"
    r"(?:x?(?:10|1e)(?P<power>\d\d))?(?:(?P<nm>nm|hm)|(?P<dyn>dyne?cm|диhcm))?"
)
_WORD = re.compile(r"[A-Z]?[a-z]{2,}\d*(?=[A-Z])|[^\W_]+")
_ZONE = re.compile(
    rf"\b(?:(?P<utc>utc|gmt|ut|по гринвичу)\s*(?P<offset>[-+{DASHES}]\s*\d{{1,2}}(?::?\d\d)?)?"
    r"|local|msk|мск|lt|местн\w*|московск\w*)(?![^\W_])",
    re.IGNORECASE,
)
_TIME_PATTERN = re.compile(r"([ymdhstгдчc]|iso|8601|mиh|cek|min|sec)*")


@lru_cache(maxsize=4096)
def meaning_of(heading: str) -> Meaning:
    """
    >>> meaning_of("φ, °N").role, meaning_of("Глубина, м").factor, meaning_of("Класс КС").scale
    ('latitude', 0.001, 'Kc')
    """
    if len(heading) > 80:
        return Meaning()
    if heading.strip() in ("№", "#"):
        return Meaning("source_id", preference=99)
    return _magnitude(heading) or _time(heading) or _with_unit(heading) or _about_scale(heading)


def _splits(heading: str) -> list[tuple[str, str]]:
    """Every way to cut the heading in two between words, the longest first part first."""
    words = _WORD.findall(latinised(heading))
    return [(" ".join(words[:n]), " ".join(words[n:])) for n in range(len(words), 0, -1)]


def _with_unit(heading: str) -> Meaning | None:
    for word, unit in _splits(heading):
        meaning = _ROLES.get(skeleton(word))
        if meaning and not unit:
            return meaning
        if meaning and skeleton(unit) in _UNITS.get(meaning.role, {}):
            return replace(meaning, factor=_UNITS[meaning.role][skeleton(unit)])
    return Meaning("depth_km", factor=1.0) if skeleton(heading) in ("depthkm", "hkm") else None


def _time(heading: str) -> Meaning | None:
    """A part of the time, perhaps with a zone and a pattern: 'Date (UTC+3), dd/mm/yyyy'."""
    zone, spaced = "", heading.replace("_", " ")
    if found := _ZONE.search(spaced):
        zone = (found["offset"] or "+0") if found["utc"] else LOCAL_TIME
        spaced = spaced.replace(found[0], " ") if skeleton(found[0]) != skeleton(spaced) else "time"
    for word, pattern in _splits(spaced):
        meaning, letters = _ROLES.get(skeleton(word)), skeleton(pattern)
        if meaning and meaning.role not in _TIME_ROLES:
            return None
        if meaning and _TIME_PATTERN.fullmatch(letters):
            day_first, month_first = re.match("[dд]+m", letters), re.match("m+[dд]", letters)
            order = "dmy" if day_first else "mdy" if month_first else ""
            preference = meaning.preference + 100 * (zone == LOCAL_TIME)
            return replace(meaning, zone=zone, date_order=order, preference=preference)
    return None


def _magnitude(heading: str) -> Meaning | None:
    bare = re.sub(rf"\((?![BbВв]\))|(?<![BbВв])\)|(?<=[^(][BbВв])\)|[\[\].,{DASHES}-]", "", heading)
    key = skeleton(heading)
    if found := _MOMENT.fullmatch(key):
        unit = "Nm" if found["nm"] else "dyncm" if found["dyn"] else ""
        return Meaning(
            MAGNITUDE,
            MOMENT,
            factor=MOMENT_FACTORS.get(unit),
            power=int(found["power"] or 0),
            logarithm=bool(found["lg"]),
        )
    scale = known_scale(bare) or (heading.strip() if _OTHER_SCALES.fullmatch(key) else None)
    if key in _MAGNITUDE_WORDS:
        scale = PUBLISHED
    elif key in _CLASS_WORDS:
        scale = PLAIN_CLASS
    return Meaning(MAGNITUDE, scale) if scale else None


def _about_scale(heading: str) -> Meaning:
    """A scale with another word: 'Магнитуда ML', 'MS (GSRAS)', 'Mw_sigma', 'σKp'."""
    splits = _splits(re.sub("^([σδΔ])", r"\1 ", heading.strip()))[1:]
    for first, second in [*splits, *((second, first) for first, second in splits)]:
        meaning, word = _magnitude(second), skeleton(first)
        if meaning is None or (meaning.scale == PUBLISHED and _magnitude(first)):
            continue
        if word in _MAGNITUDE_WORDS or word in _CLASS_WORDS:
            return meaning
        if word in _SIGMA_WORDS:
            return replace(meaning, role=SIGMA)
        if word in ("agency", "author"):
            return replace(meaning, role=MAGNITUDE_AGENCY)
        if first.isupper() and (agency := agency_code(word)) in KNOWN_AGENCIES:
            return replace(meaning, agency=agency or "")
    return Meaning()
