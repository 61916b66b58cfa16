"""An id never passes to another earthquake."""

import os
from collections import Counter

import numpy as np
import pandas as pd
import pytest

import geocat
from geocat.common.errors import GeocatError
from geocat.store.pairing import paired
from geocat.store.updates import compared

from helpers import DATA, table

MENDING = DATA / "cases/mending"
START = pd.Timestamp("2016-03-01", tz="UTC")
SCHEMES = ("agency", "rows", "labels", "none")


def seconds(values):
    return pd.to_timedelta(values, unit="s")


def aftershocks(random, count, days=3):
    """Omori's decay in a zone of some 60 km; `truth` names each earthquake."""
    elapsed = 3600 * ((1 + 24 * days) ** random.random(count) - 1)
    rows = pd.DataFrame(
        {
            "time": START + seconds(elapsed.round()),
            "latitude": random.normal(53, 0.2, count).round(2),
            "longitude": random.normal(160, 0.3, count).round(2),
            "depth_km": random.choice([10, 10, 10, 33, *range(5, 45, 4)], count).astype(float),
            "magnitude": (3 + random.exponential(0.43, count)).round(1),
            "truth": random.integers(1 << 48, size=count),
        }
    )
    rows = rows.assign(agency="KAGSR", name=None, intensity=None, event_type="earthquake")
    return named(rows.sort_values("time", ignore_index=True), "none")


def sparse(count=12):
    random = np.random.default_rng(1)
    times = START + seconds(np.arange(count) * 200_000 + random.integers(80_000, size=count))
    return aftershocks(random, count).assign(time=times)


def named(rows, scheme):
    numbers = pd.Series(range(1, len(rows) + 1)).astype("str")
    ids = {
        "agency": lambda: [f"us{truth:x}" for truth in rows["truth"]],
        "rows": lambda: numbers,
        "labels": lambda: "2016-" + numbers.str.zfill(3),
        "none": lambda: None,
    }[scheme]()
    return rows.reset_index(drop=True).assign(source_id=pd.Series(ids, range(len(rows)), "str"))


def outcome(new, old, partner):
    """How many pairs are right and wrong, and how many there are to find."""
    found = partner[partner >= 0]
    assert len(set(found)) == len(found)
    right = (old["truth"].to_numpy()[found] == new["truth"].to_numpy()[partner >= 0]).sum()
    return Counter(
        right=right, wrong=len(found) - right, true=new["truth"].isin(old["truth"]).sum()
    )


def assert_all_found(new, old):
    counts = outcome(new, old, paired(new, old))
    assert (counts["right"], counts["wrong"]) == (counts["true"], 0)


def mended(random, old):
    """Some of: rows added, deleted, edited and relocated, a shift, and another order."""
    new = old.copy()

    def some(*shares):
        return random.random(len(new)) < random.choice(shares)

    new["relocated"] = moved = some(0, 0, 0.05, 0.3, 1)
    new["time"] += seconds(moved * random.normal(0, 2, len(new)).round())
    for name, spread, digits in (("latitude", 0.03, 2), ("longitude", 0.05, 2), ("depth_km", 3, 0)):
        new[name] = (new[name] + moved * random.normal(0, spread, len(new))).round(digits)
    for name, step in (("magnitude", 0.2), ("depth_km", 7), ("latitude", 1)):
        new[name] += step * some(0, 0.03)
    new["time"] += seconds(some(0, 0.01) * random.choice([3600, 86400]))
    added = aftershocks(random, random.choice([0, 1, 15, 40])).assign(relocated=False)
    new = pd.concat([new[~some(0, 0.01, 0.1)], added], ignore_index=True)
    later = (new["time"] > new["time"].median()).to_numpy()
    zone = random.choice([-12, -3.5, 1, 3, 5.75, 7]) * 3600
    new["time"] += seconds(
        [0 * later, zone + 0 * later, zone + 3600 * later, zone * later][random.integers(4)]
    )
    return new.sort_values("time", ascending=bool(random.random() < 0.8))


@pytest.mark.parametrize("scheme", SCHEMES)
def test_random_mending_of_a_dense_sequence_makes_no_wrong_pair(scheme):
    """GEOCAT_PAIRING_RUNS makes it longer, and -s shows the figures."""
    total = Counter()
    for seed in range(int(os.environ.get("GEOCAT_PAIRING_RUNS", "8"))):
        random = np.random.default_rng([seed, SCHEMES.index(scheme)])
        old = aftershocks(random, 300)
        new = named(mended(random, old), scheme)
        old = named(old, scheme)
        partner = paired(new, old)
        total.update(outcome(new, old, partner))
        stayed = new["truth"].isin(old["truth"]) & ~new["relocated"]
        total.update(stayed=stayed.sum(), kept=(partner[stayed] >= 0).sum())
    print(scheme, {name: int(count) for name, count in total.items()})
    assert total["wrong"] == 0
    assert total["kept"] > 0.98 * total["stayed"]
    assert total["right"] > (0.999 if scheme == "agency" else 0.5) * total["true"]


@pytest.mark.parametrize("scheme", ["rows", "none"])
@pytest.mark.parametrize(
    "change",
    [
        {"magnitude": 1.5},
        {"depth_km": 90},
        {"latitude": -10},
        {"time": 31 * 86400},
        {"time": 3600},
        {"time": 40},
        {"time": 3, "latitude": 0.04, "longitude": -0.05, "depth_km": 4, "magnitude": 0.1},
        {"time": -6 * 3600, "latitude": 0.02},
    ],
    ids=str,
)
def test_an_ordinary_mend_keeps_the_id(scheme, change):
    old = sparse()
    new = old.copy()
    for name, step in change.items():
        new.loc[5, name] += seconds(step) if name == "time" else step
    assert_all_found(named(new[1:], scheme), named(old, scheme))


@pytest.mark.parametrize("unit", ["s", "min", "D"])
@pytest.mark.parametrize(
    "mend",
    [
        lambda rows: rows.assign(time=rows["time"] + seconds(5.75 * 3600)),
        lambda rows: rows.assign(time=rows["time"] + seconds(3600 * (3 + (rows.index > 99)))),
        lambda rows: rows.assign(time=rows["time"] + seconds(3600 * (rows.index > 279))),
        lambda rows: rows.assign(latitude=rows["longitude"], longitude=rows["latitude"]),
        lambda rows: rows.assign(depth_km=rows["depth_km"] / 1000, agency="other"),
    ],
    ids=["zone", "summer time", "block", "axes", "depth unit"],
)
def test_a_mend_of_the_whole_file_keeps_every_id(unit, mend):
    old = aftershocks(np.random.default_rng(2), 300, days=300 if unit == "D" else 3)
    old["time"] = old["time"].dt.floor(unit)
    old = old.drop_duplicates(["time", "latitude", "longitude"], ignore_index=True)
    assert_all_found(mend(old), old)


def test_another_aftershock_close_by_is_a_new_event():
    old = aftershocks(np.random.default_rng(3), 300)
    for row in range(0, 300, 60):
        for gap in (5, 20):
            new = old.copy()
            new.loc[row, "time"] += seconds(gap)
            new.loc[row, ["latitude", "longitude", "magnitude"]] += [0.1, 0.15, 0.2]
            new.loc[row, ["depth_km", "truth"]] = 21, 1
            assert_all_found(new, old)


def test_after_a_shift_the_old_time_is_a_coincidence():
    old = aftershocks(np.random.default_rng(3), 300)
    shifted = old.drop(250).assign(time=old["time"] + seconds(3 * 3600))
    other = old.loc[[250]].assign(latitude=53.5, truth=1)
    assert_all_found(pd.concat([shifted, other], ignore_index=True), old)


def test_an_agency_id_decides_however_near_or_far():
    old = named(sparse(), "agency")
    new = old.copy()
    new.loc[3, ["source_id", "truth"]] = "ak0123", 1
    new.loc[7, ["time", "latitude", "longitude"]] = START, 10, 20
    assert_all_found(new, old)
    assert_all_found(new.assign(agency="NEIC"), old)


@pytest.mark.parametrize("before", SCHEMES)
@pytest.mark.parametrize("after", SCHEMES)
def test_ids_may_be_gained_lost_or_renumbered(before, after):
    old = sparse()
    assert_all_found(named(old.drop(2), after), named(old.drop(8), before))


@pytest.mark.parametrize("ids", [range(100, 112), [1, 2, 3, 4, 5, 6] * 2, range(36, 0, -3)])
def test_a_row_number_is_no_evidence(ids):
    old = sparse().assign(source_id=[str(one) for one in ids])
    new = old.copy()
    new.loc[4, ["time", "latitude", "longitude", "truth"]] = START, 52, 159, 1
    assert_all_found(new, old)


def test_the_same_labels_in_another_list_are_other_events():
    old, new = (named(aftershocks(np.random.default_rng(n), 20), "labels") for n in (4, 5))
    assert (paired(new, old) == -1).all()


def test_repeated_rows_and_ids_keep_their_own():
    old = named(sparse().take([0, 1, 1, 2, 3]), "agency")
    old.loc[4, "source_id"] = old["source_id"][3]
    assert paired(old, old).tolist() == [0, 1, 2, 3, 4]
    assert paired(old.drop(3).reset_index(drop=True), old).tolist() == [0, 1, 2, 4]


def test_a_new_agency_id_does_not_inherit_a_decision(catalog):
    catalog.import_files(MENDING / "sequence_old.csv")
    catalog.decisions.set_type(2, "false", "noise")
    with pytest.warns(match="decision 1"):
        catalog.import_files(MENDING / "sequence_new.csv", replace=1)
    events = catalog.query().set_index("source_id")
    assert events["event_id"].to_dict() == {"k1": 1, "k3": 4, "k4": 3}
    assert events["event_type"]["k3"] == "earthquake"


@pytest.mark.slow
def test_a_mended_zone_keeps_every_id_on_its_line(cli, sql, public_data):
    path = public_data / "gsras/eqru_2003-2012_2016.csv"
    query = "SELECT line, event_id, time FROM geocat.origin ORDER BY line"
    cli("import", path)
    before = sql.execute(query).fetchall()
    cli("import", path, "--replace", 1, "--timezone", "+3")
    after = [(line, id, time + seconds(3 * 3600)) for line, id, time in sql.execute(query)]
    assert len(before) == 5103 and after == before


@pytest.mark.parametrize(
    ("label", "time"),
    [("{}", "2020-01-01T10:0{}:17"), ("2016-{:03}", "2020-01-01T10:0{}:17"), ("{}", "2020-01-01")],
)
def test_an_update_refuses_renumbered_rows_of_a_dense_sequence(catalog, write, label, time):
    rows = [{"time": time.format(n), "latitude": 53 + n / 100, "mb": 4 + n / 10} for n in range(8)]

    def numbered(rows):
        return write(table(*(row | {"id": label.format(n)} for n, row in enumerate(rows, 1))))

    catalog.import_files(numbered(rows[:7]))
    for renumbered in (rows[1:], rows[:5] + rows[6:7]):
        with pytest.raises(GeocatError, match=r"row numbers.*--replace"):
            catalog.import_files(numbered(renumbered), update=True)
    rows[2] |= {"time": rows[2]["time"].replace(":17", ":19"), "longitude": 160.05}
    (result,) = catalog.import_files(numbered(rows), update=True)
    assert (result.revised, result.unchanged, len(catalog.query())) == (1, 6, 8)


def test_an_update_is_unchanged_only_against_earlier_imports(catalog):
    catalog.import_files(MENDING / "feed_1.csv")
    catalog.import_files(MENDING / "feed_2.csv", update=True)
    bulletin = geocat.read(MENDING / "feed_2.csv")
    with catalog.database.transaction() as connection:
        found = [compared(connection, bulletin, before) for before in (None, 2, 1)]
    assert [one.unchanged.tolist() for one in found] == [[True, True], [True, False], [False] * 2]
    assert all(one.ids["event_id"].tolist() == [1, 2] for one in found)
