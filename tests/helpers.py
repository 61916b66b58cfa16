"""Small things that several test files need."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from geocat.demo import CAUCASUS
from geocat.formats.plain_tables import with_text_times
from geocat.model.scales import ENERGY_CLASSES, MAGNITUDES

DATA = Path(__file__).parent / "data"
CASES = DATA / "cases"
ROOT = Path(__file__).parents[1]
AGENCIES = [
    "GSRAS",
    "OBGSR",
    "KAGSR",
    "VMGSR",
    "FCIAR",
    "YAGSR",
    "ISC",
    "GCMT",
    "SOME",
    "ZZZ",
    None,
]


def table(*rows, **shared):
    """CSV text from dicts; each row has a time, and is in Kamchatka, unless it says otherwise."""
    usual = {"time": "2020-01-01T00:00:00", "latitude": 53, "longitude": 160, "depth_km": 10}
    return pd.DataFrame([usual | shared | row for row in rows]).to_csv(index=False)


def assert_same_events(left, right, ignore=()):
    left, right = (
        pd.DataFrame(frame)
        .drop(columns=["geometry", *ignore], errors="ignore")
        .reset_index(drop=True)
        for frame in (left, right)
    )
    pd.testing.assert_frame_equal(left, right, rtol=1e-11, atol=1e-11)


def random_table(seed, count):
    """Events that crowd on borders and on the rules' limits, with rival values on a scale."""
    random = np.random.default_rng(seed)

    def sometimes(share, special, usual):
        return np.where(random.random(count) < share, random.choice(special, count), usual)

    columns = {
        "time": np.datetime64("2000-01-01") + np.arange(count).astype("timedelta64[h]"),
        "latitude": sometimes(
            0.3, [42.9, 43, 44, 49, 56, 74, 90], random.uniform(35, 80, count).round(1)
        ),
        "longitude": sometimes(
            0.3, [36, 40, 70, 89.5, 153, 180, -180, 192], random.uniform(25, 200, count).round(0)
        ),
        "depth_km": sometimes(0.6, [np.nan, -1, 0, 40, 70, 90, 390], random.uniform(0, 650, count)),
        "agency": random.choice(AGENCIES, count),
        "event_type": random.choice(
            ["earthquake", "earthquake", "explosion", "quarry blast"], count
        ),
    }
    parts = [pd.DataFrame(columns)]
    favourites = random.choice([*ENERGY_CLASSES, *MAGNITUDES, "lgM0_Nm", "Md"], (2, count))
    for _ in range(4):
        scale = favourites[random.integers(0, 2, count), np.arange(count)]
        value = sometimes(0.4, [2.7, 3.5, 4.0, 6.0, 8.0], random.uniform(1, 8.6, count).round(1))
        energy = sometimes(0.4, [13, 14, 14.8], random.uniform(7, 16, count).round(1))
        value = np.where(np.isin(scale, [*ENERGY_CLASSES, "lgM0_Nm"]), energy, value)
        magnitude = {
            "magType": scale,
            "mag": sometimes(0.35, [np.nan], value),
            "magError": sometimes(0.5, [np.nan], random.uniform(0.05, 0.4, count).round(2)),
            "magSource": random.choice(AGENCIES, count),
        }
        parts.append(pd.DataFrame(magnitude)[["magSource", "magType", "mag", "magError"]])
    return pd.concat(parts, axis=1).to_csv(index=False)


KURILS = "code,corners\nkuril_okhotsk,45N-153E 50N-153E 50N-159E 45N-159E"
COMMANDS = {
    "import": ["import", CAUCASUS],
    "merge": ["merge"],
    "regions apply": ["regions", "apply", "kurils.csv", "--take-overlap", "-m", "x"],
    "rules use": ["rules", "use", "kazakhstan-mw"],
}


def everything(catalog):
    tables = catalog.query(), catalog.query(origins=True), catalog.sources(), catalog.regions()
    return [
        with_text_times(one).to_csv()
        for one in (*tables, catalog.editor.history(), catalog.decisions.journal())
    ]


def assert_as_expected(result, messages, expected):
    assert expected.get("says", "") in messages
    for column in expected.keys() - {"flags", "says"}:
        cells = result.column(column)
        assert len(cells) == len(expected[column]), column
        for cell, right in zip(cells, expected[column], strict=True):
            if column == "time":
                assert cell.startswith(right)
            elif isinstance(right, str):
                assert cell == right, column
            else:
                assert float(cell) == pytest.approx(right, rel=1e-3), column


MENDING = CASES / "mending"
FEED = {n: MENDING / f"feed_{n}.csv" for n in (1, 2, 3)}


def days(*numbers, **shared):
    """A list with an event on each of these days of January 2020."""
    rows = [{"time": f"2020-01-{n:02}T10:{n:02}:30", "latitude": 52 + n / 10} for n in numbers]
    return table(*rows, **{"mb": 5} | shared)
