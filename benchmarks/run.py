"""Each job beside what a user would otherwise run, on seeded data: run.py [JOB...]"""

import os
import re
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

import geocat
from geocat.formats.plain_tables import write_csv

import baselines

ROWS = 1_000_000
SAMPLES = Path(__file__).parents[1] / "tests/data"


def catalogue(path: Path, rows: int, agencies: int = 1) -> Path:
    """Events all over the regions, one in ten minutes, each seen by so many agencies."""
    random, count = np.random.default_rng(1), rows // agencies

    def scattered(low: float, high: float, spread: float) -> np.ndarray:
        return random.uniform(low, high, count).repeat(agencies) + random.normal(0, spread, rows)

    seconds = np.arange(count).repeat(agencies) * 600 + scattered(0, 500, 1)
    columns = {
        "time": pd.to_datetime(seconds.round(1), unit="s", origin="2000-01-01", utc=True).round(
            "ms"
        ),
        "latitude": scattered(44, 66, 0.05).round(3),
        "longitude": scattered(85, 170, 0.05).round(3),
        "depth_km": np.abs(scattered(0, 60, 2)).round(),
        "agency": np.tile(["KAGSR", "SAGSR"][:agencies], count),
        "K": scattered(7, 12, 0.1).round(1),
    }
    if not path.exists():
        with path.open("wb") as file:
            write_csv([pd.DataFrame(columns)], file)
    return path


def timed(work: Callable[[], Any], repeats: int = 1) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def process(*arguments: object) -> tuple[float, float]:
    """A whole run, start-up included: seconds, and peak MB."""
    start = time.perf_counter()
    child = subprocess.Popen([sys.executable, *map(str, arguments)], stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"failed: {arguments}")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def report(job: str, ours: float, theirs: float, more: str = "") -> None:
    print(f"{job:24}{ours:9.3f} s{theirs:9.3f} s{theirs / ours:8.2f}×  {more}", flush=True)


def race(job: str, ours: tuple[float, float], theirs: tuple[float, float]) -> None:
    report(job, ours[0], theirs[0], f"peak {ours[1]:.0f} MB beside {theirs[1]:.0f} MB")


@contextmanager
def database(folder: Path) -> Iterator[geocat.Catalog]:
    with geocat.Catalog(folder) as catalog:
        try:
            yield catalog
        finally:
            catalog.close()
            catalog.database.cluster.stop()


def unify(folder: Path) -> None:
    path, output = catalogue(folder / "million.csv", ROWS), folder / "out.csv"
    race(
        "unify",
        process("-m", "geocat", "unify", path, "-o", output),
        process(baselines.__file__, "to_csv", path, output),
    )


def store(folder: Path) -> None:
    """Import, then queries and a border edit on what was imported."""
    path = catalogue(folder / "million.csv", ROWS)
    with database(folder / "store") as catalog:
        ours = process("-m", "geocat", "import", path, "--db", folder / "store")
        size = catalog.sql("SELECT pg_database_size(current_database()) / 2 ^ 20 AS mb")["mb"][0]
        race(
            "import",
            ours,
            process(baselines.__file__, "to_postgis", path, catalog.database.public_url),
        )
        print(f"{'':24}the database takes {size:.0f} MB")

        parquet = folder / "events.parquet"
        geocat.unify(path).to_parquet(parquet)
        found = len(catalog.query(bbox=(150, 50, 151.4, 51.4)))
        ours_s = timed(lambda: catalog.query(bbox=(150, 50, 151.4, 51.4)), 9)
        report(
            "box query",
            ours_s,
            timed(lambda: gpd.read_parquet(parquet).cx[150:151.4, 50:51.4], 3),
            f"{found} events",
        )

        edit = folder / "edit.csv"
        edit.write_text(
            "code,corners\nbaikal,48N-99E 60N-99E 60N-120E 56N-120E 56N-124.35E 48N-124.35E"
        )
        ours_s = timed(lambda: catalog.editor.apply(edit, "benchmark", take_overlap=True))
        moved = catalog.editor.history()["events"].iloc[-1]
        report(
            "border edit",
            ours_s,
            timed(lambda: catalog.use_rules("gsras-2022")),
            f"{moved} events moved",
        )


def readers(folder: Path) -> None:
    import obspy

    for name, count in {"xml": 3000, "ndk": 3000, "nordic": 1000, "isf": 3000}.items():
        text, path = (SAMPLES / f"made_up.{name}").read_text(), folder / f"many.{name}"
        text = re.sub(r"\nSta .*\n.*\n", "", text)  # ISF phases, which only ObsPy would parse
        start = max(text.find("<event "), text.find("Event "), 0)
        end = max(text.find("</eventParameters>"), text.find("STOP"))
        end = len(text) if end < 0 else end
        path.write_text(text[:start] + text[start:end] * count + text[end:])
        report(
            f"read {name}",
            timed(partial(geocat.read, path), 3),
            timed(partial(obspy.read_events, str(path))),
        )


def web_map(folder: Path) -> None:
    events = geocat.unify(catalogue(folder / "map.csv", ROWS // 10))
    ours, theirs = folder / "ours.html", folder / "theirs.html"
    times = (
        timed(lambda: geocat.make_map(events, ours)),
        timed(lambda: baselines.geojson_map(events, theirs)),
    )
    report("map", *times, f"{theirs.stat().st_size / ours.stat().st_size:.1f}× smaller")


def merge(folder: Path) -> None:
    runs = []
    for rows in (ROWS, ROWS // 10):
        with database(folder / f"merge-{rows}") as catalog:
            catalog.import_files(catalogue(folder / f"pairs-{rows}.csv", rows, agencies=2))
            runs.append(process("-m", "geocat", "merge", "--db", folder / f"merge-{rows}"))
    (whole, peak), (tenth, _) = runs
    print(f"{'merge':24}{whole:9.3f} s is {whole / tenth:.1f}× a tenth's time; peak {peak:.0f} MB")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    jobs = {job.__name__: job for job in (unify, store, readers, web_map, merge)}
    print(f"{'job':24}{'geocat':>11}{'baseline':>11}{'ratio':>9}")
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or jobs:
            jobs[name](Path(scratch))
