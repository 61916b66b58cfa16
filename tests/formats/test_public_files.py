"""Real catalogues: their event counts, and ObsPy's reading of the bulletins."""

import re

import numpy as np
import obspy
import pytest
from conftest import PUBLIC_DATA

import geocat
from geocat.model.scales import scale_name

LOST_CYRILLIC = "gsras/eqru_lost_cyrillic.csv"
_INDEX = PUBLIC_DATA / "SOURCES.md"
COUNTS = (
    dict(re.findall(r"(?m)^\| `(.*?)` \| (\d+)", _INDEX.read_text())) if _INDEX.exists() else {}
)
COUNTS.pop("mechanisms/obspy_focalmechanism.xml", None)  # its one event has no origin
BULLETINS = [
    name for name in COUNTS if name.startswith(("quakeml", "isf", "nordic", "ndk", "zmap", "wave"))
]


@pytest.mark.slow
def test_every_catalogue_gives_its_count_with_no_options(catalog, public_data):
    assert len(COUNTS) > 30
    for name, count in COUNTS.items():
        if name != LOST_CYRILLIC:
            bulletin = geocat.read(public_data / name)
            assert (name, len(geocat.unify(bulletin)), bulletin.rejects) == (name, int(count), [])
            catalog.store([bulletin])
    with catalog.database.transaction() as connection:
        stored = """SELECT count(*) FROM geocat.event JOIN geocat.origin ON id = origin_id
                    GROUP BY source ORDER BY source"""
        counts = connection.exec_driver_sql(stored).scalars().all()
    assert counts == [int(count) for name, count in COUNTS.items() if name != LOST_CYRILLIC]


def test_a_lost_header_is_named_by_the_user(cli, public_data):
    path = public_data / LOST_CYRILLIC
    message = cli("unify", path, code=1).err
    assert "header is unreadable" in message and "--columns" in message
    columns = "date,hour,minute,second,-,latitude,-,longitude,-,depth_km,-,M,agency"
    rows = cli("unify", path, "--columns", columns).rows
    clean = cli("unify", public_data / "gsras/eqru_2003-2012_2016.csv").rows
    keys = ("time", "latitude", "longitude", "depth_km", "agency", "region", "m")
    assert [[row[key] for key in keys] for row in rows] == [
        [row[key] for key in keys] for row in clean[:30]
    ]


def obspy_events(path, write):
    if path.parent.name != "isf" or "ims" in path.name:
        return obspy.read_events(str(path))
    # ObsPy needs the header that two of these files lack, and no web page around it.
    text = path.read_text(errors="replace")
    body = re.sub(r"<[^>]*>", "", text[re.search(r"(?m)^Event ", text).start() :]).split("STOP")[0]
    framed = write(f"DATA_TYPE BULLETIN IMS1.0:short\nISC Bulletin\n{body}\nSTOP\n", "framed.isf")
    return obspy.read_events(str(framed), "IMS10BULLETIN", skip_orphan=False)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", BULLETINS)
@pytest.mark.slow
def test_obspy_reads_the_same(public_data, write, name):
    ours, theirs = geocat.read(public_data / name), obspy_events(public_data / name, write)
    if name == "nordic/dos-file.sfile":
        # ObsPy takes the year '90' for AD 90, beside three origins of the same event in 1990.
        theirs[0].origins[3].time = theirs[0].origins[3].time.replace(year=1990)
    kept = [int(number) for number in ours.origins["event"].unique()]
    if name == "quakeml/usgs_event.xml":
        # ObsPy drops the second event for its type, 'quarry', which QuakeML 1.2 does not list.
        kept = [0]
    assert len(theirs) == len(kept)
    magnitudes = ours.magnitudes[ours.magnitudes["scale"] != "M0"].assign(
        event=lambda m: ours.origins["event"].to_numpy()[m["origin"]]
    )
    by_event = dict(iter(magnitudes.groupby("event")))
    for (number, origins), event in zip(ours.origins.groupby("event"), theirs, strict=False):
        seconds = origins["time"].to_numpy("datetime64[us]").astype("int64") / 1e6
        # ObsPy takes a ZMAP time from the decimal year, whose last digits are finer than the
        # file's whole seconds; the format's own columns are to be believed.
        slack = 1 if name.startswith("zmap") else 1e-3
        np.testing.assert_allclose(
            seconds, [one.time.timestamp for one in event.origins], atol=slack, rtol=0
        )
        places = np.array(
            [(one.latitude, one.longitude, one.depth) for one in event.origins], float
        )
        np.testing.assert_allclose(
            origins[["latitude", "longitude", "depth_km"]] * [1, 1, 1000], places, atol=1e-6
        )
        if event.preferred_origin():
            assert origins["preferred"].tolist() == [
                one is event.preferred_origin() for one in event.origins
            ]

        # ObsPy reports NDK's 0.0, which stands for no value, as a magnitude.
        expected = [one for one in event.magnitudes if one.mag or not name.startswith("ndk")]
        found = by_event.get(number, magnitudes[:0])
        np.testing.assert_allclose(
            sorted(found["value"]), sorted(one.mag for one in expected), atol=1e-9
        )
        if not name.startswith("isf"):  # ObsPy leaves out an ISF magnitude's type
            assert sorted(found["scale"]) == sorted(
                scale_name(one.magnitude_type or "") for one in expected
            )
