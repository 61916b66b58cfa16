"""What is probably a slip of the hand. An edit is questioned by these checks, and so is the
stored catalogue, in `review`. Each gives a sentence for every row that it doubts."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from geocat.common.errors import GeocatError
from geocat.common.messages import marked, tr, trn
from geocat.merge.pairs import _LENGTH_S, seconds_of
from geocat.model.lettering import latinised
from geocat.model.times import readable_text
from geocat.regions import Layer
from geocat.regions.measures import distance_km

HIGHEST_INTENSITY = 12
_CLOCK_ERROR = pd.Timedelta(minutes=10)
_DAY_S, _YEAR_S = 86_400, 365.25 * 86_400
_APART_KM, _APART_S = 1000, _DAY_S  # a local time taken for UTC is less than a day out

_GRADE = r"(?:\d+(?:[.,]\d+)?|(?<![^\W\d])[IVXХІ]+(?![^\W\d]))"
_RANGE = rf"{_GRADE}(?:\s*[-–—]\s*{_GRADE})?"
_NO_GRADES = re.compile(
    rf"(?:MSK|МСК|МШК|EMS|ШСИ|MMI?|MCS|ESI)\W?\d+|{_RANGE}\s*(?:км|km)",
    re.IGNORECASE,
)
_IN_POINTS = re.compile(rf"({_RANGE})\s*(?:балл|б\b)", re.IGNORECASE)
_ROMAN = {"I": 1, "V": 5, "X": 10}


class Questioned(GeocatError):
    """An edit looks like a slip, and was not stored. `questions` say why."""

    status = 428

    def __init__(self, questions: Sequence[str]) -> None:
        super().__init__("\n".join(questions))
        self.questions = list(questions)


def future_dates(rows: pd.DataFrame, stored_at: pd.Series | None = None) -> pd.Series:
    """`rows` have `time` and `time_precision`. A date stays a slip after it has come."""
    now = pd.Timestamp.now("UTC")
    rows = rows[rows["time"] > (now if stored_at is None else stored_at) + _CLOCK_ERROR]
    sentences = [
        tr(
            marked("the time {time} UTC is in the future")
            if is_ahead
            else marked("the time {time} UTC was in the future when it was stored"),
            time=time,
        )
        for time, is_ahead in zip(
            readable_text(rows["time"], rows["time_precision"]), rows["time"] > now, strict=True
        )
    ]
    return pd.Series(sentences, rows.index, "str")


def high_intensities(rows: pd.DataFrame) -> pd.Series:
    """`rows` have the texts `intensity` and `felt`."""
    given = rows[["intensity", "felt"]].dropna(how="all").fillna("")
    # A felt report is full of distances and dates, so only its numbers of points count.
    texts = given["intensity"] + " ; " + given["felt"].map(_points).astype("str")
    grades = texts.map({text: highest_grade(text) for text in texts.unique()}).astype(float)
    grades = grades[grades > HIGHEST_INTENSITY]
    sentences = [
        tr(
            "an intensity of {grade:g} is given, but the scale ends at {highest}",
            grade=grade,
            highest=HIGHEST_INTENSITY,
        )
        for grade in grades
    ]
    return pd.Series(sentences, grades.index, "str")


def _points(felt: str) -> str:
    return " ; ".join(_IN_POINTS.findall(felt))


def highest_grade(intensity: str) -> float:
    """0 if the text names none.

    >>> [highest_grade(one) for one in ("5-6", "XII–XIV", "13 баллов", "6,5 (MSK-64)", "(13)")]
    [6.0, 14.0, 13.0, 6.5, 13.0]
    """
    grades = re.findall(_GRADE, _NO_GRADES.sub(" ", intensity.upper()))
    return max(map(_grade, grades), default=0.0)


def _grade(written: str) -> float:
    if written[0].isdigit():
        return float(written.replace(",", "."))
    digits = [_ROMAN.get(letter, 1) for letter in latinised(written)]
    following = [*digits[1:], 0]
    return float(sum(-a if a < b else a for a, b in zip(digits, following, strict=True)))


def moved_out(rows: pd.DataFrame, layer: Layer) -> pd.Series:
    """`rows` have `latitude` and `longitude`, and the same with `_was`, before a correction."""
    if rows.empty:
        return pd.Series([], rows.index, "str")
    now, before = (
        layer.locate(rows[f"longitude{when}"], rows[f"latitude{when}"])["region"].notna().to_numpy()
        for when in ("", "_was")
    )
    rows = rows[before & ~now]
    sentences = [
        tr("the correction leaves the event with no place, and so in no region")
        if pd.isna(row.latitude)
        else tr(
            "the correction moves the epicentre by {km:.0f} km, out of every region",
            km=distance_km(row.longitude, row.latitude, row.longitude_was, row.latitude_was).item(),
        )
        for row in rows.itertuples()
    ]
    return pd.Series(sentences, rows.index, "str")


def distant_pairs(origins: pd.DataFrame, together: pd.Series) -> pd.DataFrame:
    """Two reports that are too far apart to be of one earthquake, the worst first.

    `origins` are from `reports.origins_to_group`, and those with one value of `together` are
    joined. A row is the two reports' nearest solutions, the second with `_other`, and `sentence`.
    """
    origins = origins.assign(
        together=together,
        start=seconds_of(origins["time"]),
        span=origins["time_precision"].map(_LENGTH_S).astype(float),
    )[origins["standing"]]
    pairs = origins.merge(origins, on="together", suffixes=("", "_other"))
    pairs = pairs[pairs["lineage"] < pairs["lineage_other"]]
    places = pairs[["longitude", "latitude", "longitude_other", "latitude_other"]]
    later = pairs["start_other"] - pairs["start"]
    pairs = pairs.assign(
        km=np.nan_to_num(distance_km(*places.to_numpy(float).T)),
        seconds=later.abs(),
        gap=np.maximum(later - pairs["span"], -later - pairs["span_other"]),
    )
    pairs["excess"] = np.maximum(pairs["km"] / _APART_KM, pairs["gap"] / _APART_S)
    pairs = pairs.sort_values(["excess", "id", "id_other"])
    pairs = pairs.drop_duplicates(["lineage", "lineage_other"])
    pairs = pairs[pairs["excess"] >= 1][::-1]
    sentences = [_how_far(row.km, row.seconds, row.gap) for row in pairs.itertuples()]
    return pairs.assign(sentence=pd.Series(sentences, pairs.index, "str"))


def _how_far(km: float, seconds: float, gap: float) -> str:
    time = (
        trn("{n} year", "{n} years", round(seconds / _YEAR_S))
        if seconds >= 365 * _DAY_S
        else trn("{n} day", "{n} days", round(seconds / _DAY_S))
    )
    gaps = [time] * bool(gap >= _APART_S) + [tr("{km:.0f} km", km=km)] * bool(km >= _APART_KM)
    return tr(
        "the joined solutions are too far apart for one earthquake: {gaps}", gaps=", ".join(gaps)
    )
