"""Each job beside what a user would otherwise run, on seeded data: run.py [JOB...]"""

import shutil
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import Any

import psycopg
import shapely

import geocat
from geocat.regions import builtin_layer
from geocat.store.regions import save_layer

import baselines
import seeded
from measuring import RUNS, Cost, faster, heading, in_turn, median, process, slower, timed

ROWS = 1_000_000
PLACES = {
    "box": {"bbox": (150, 50, 151.4, 51.4)},
    "radius": {"near": (50.7, 150.7), "radius_km": 70},
    "polygon": {"within": shapely.Polygon([(150, 50), (151.9, 50), (151, 52)])},
}
_PAINTED = """async () => {
    await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
    const now = performance.now(), canvas = document.querySelector('.leaflet-overlay-pane canvas');
    const pixels = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data;
    if (!pixels.some(Boolean)) throw 'nothing was drawn';
    return now / 1000;
}"""


@contextmanager
def database(folder: Path) -> Iterator[geocat.Catalog]:
    """An empty catalogue on a server of its own."""
    catalog = geocat.Catalog(folder / "db")
    try:
        yield catalog
    finally:
        catalog.close()
        catalog.database.cluster.stop()
        shutil.rmtree(folder / "db")


def command(catalog: geocat.Catalog, *arguments: object) -> Cost:
    return process("-m", "geocat", *arguments, "--db", catalog.database)


def first_import(folder: Path, path: Path) -> Cost:
    with database(folder) as catalog:
        return command(catalog, "import", path)


def size_of(catalog: geocat.Catalog) -> str:
    size = catalog.sql("SELECT pg_database_size(current_database()) / 2 ^ 20 AS mb")["mb"][0]
    return f"{size:.0f} MB on disk"


def unify(folder: Path) -> None:
    path, output = seeded.catalogue(folder, ROWS), folder / "out.csv"
    costs = in_turn(
        lambda: process("-m", "geocat", "unify", path, "-o", output),
        lambda: process(baselines.__file__, "to_csv", path, output),
    )
    faster("unify", *costs)


def imports(folder: Path) -> None:
    path, several = seeded.catalogue(folder, ROWS), seeded.catalogue(folder, ROWS, scales=3)
    winding = seeded.wavy(builtin_layer("gsras"), 10_000)

    def baseline() -> Cost:
        with database(folder) as empty:
            return process(baselines.__file__, "to_postgis", path, empty.database.public_url)

    def within_winding_borders() -> Cost:
        with database(folder) as catalog:
            with catalog.database.transaction() as connection:
                save_layer(connection, winding, "benchmark")
            return command(catalog, "import", path)

    theirs, plain, detailed, threefold = in_turn(
        baseline,
        partial(first_import, folder, path),
        within_winding_borders,
        partial(first_import, folder, several),
    )
    faster("import", plain, theirs)
    slower("  three magnitudes a row", threefold, plain)
    vertices = f"{winding.regions.count_coordinates().median():.0f} vertices"
    slower("  detailed outlines", detailed, plain, vertices)
    with database(folder) as catalog:
        tenfold = command(catalog, "import", seeded.catalogue(folder, 10 * ROWS))
        slower("  ten million rows", tenfold, plain, size_of(catalog))


def store(folder: Path) -> None:
    """Queries and a border edit."""
    path, parquet, edit = seeded.catalogue(folder, ROWS), folder / "all.parquet", folder / "e.csv"
    geocat.unify(path).to_parquet(parquet)
    edit.write_text(
        "code,corners\nbaikal,48N-99E 60N-99E 60N-120E 56N-120E 56N-124.35E 48N-124.35E"
    )
    with database(folder) as catalog:
        command(catalog, "import", path)
        url = catalog.database.public_url.replace("+psycopg", "")
        with psycopg.connect(url, autocommit=True) as connection:
            connection.execute("VACUUM")  # or autovacuum would, amid the timings
        for name, place in PLACES.items():
            ours, theirs = (
                partial(catalog.query, **place),
                partial(baselines.filtered, parquet, **place),
            )
            found = len(ours())
            assert found == len(theirs())
            faster(f"{name} query", timed(ours, 15), timed(theirs, 3), f"{found} events")

        edits = []
        for _ in range(RUNS):
            edits.append(timed(lambda: catalog.editor.apply(edit, "benchmark", take_overlap=True)))
            moved = catalog.editor.revert(1).events
        everything = timed(lambda: catalog.use_rules("gsras-2022"))
        faster("border edit", median(edits), everything, f"{moved} events moved")


def readers(folder: Path) -> None:
    import obspy
    import seismostats

    formats = {"xml": "QUAKEML", "ndk": "NDK", "nordic": "NORDIC", "isf": "IMS10BULLETIN"}
    for extension, name in formats.items():
        path = seeded.bulletin(folder, extension, 6000)
        assert len(geocat.read(path)) == 6000
        ours = partial(timed, partial(geocat.read, path), 9)
        theirs = partial(timed, partial(obspy.read_events, str(path), name))
        faster(f"read {extension}", *in_turn(ours, theirs))
        if extension == "xml":
            theirs = partial(timed, partial(seismostats.Catalog.from_quakeml, str(path)), 3)
            faster("  beside SeismoStats", *in_turn(ours, theirs))


def web_map(folder: Path) -> None:
    events = geocat.unify(seeded.catalogue(folder, ROWS // 10))
    ours, theirs = folder / "ours.html", folder / "theirs.html"
    costs = in_turn(
        lambda: timed(lambda: geocat.make_map(events, ours)),
        lambda: timed(lambda: baselines.geojson_map(events, theirs)),
    )
    faster("map, writing", *costs, f"{theirs.stat().st_size / ours.stat().st_size:.1f}× smaller")
    faster("map, first paint", first_paint(ours), first_paint(theirs))


def first_paint(path: Path) -> Cost:
    """From opening the page to the first frame with its events. Leaflet comes from the disk."""
    from playwright.sync_api import sync_playwright

    def serve(route: Any) -> None:
        name = route.request.url.rpartition("/")[2]
        if name in ("leaflet.js", "leaflet.css"):
            route.fulfill(path=str(files("xstatic.pkg.leaflet") / "data" / name))
        else:
            route.abort()

    program = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    )
    costs = []
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        browser = playwright.chromium.launch(executable_path=program, args=quiet)
        for _ in range(RUNS):
            with browser.new_context(offline=True) as context:
                context.route(lambda url: not url.startswith("file:"), serve)
                page = context.new_page()
                page.goto(path.as_uri(), timeout=0)
                costs.append(Cost(page.evaluate(_PAINTED)))
    return median(costs)


def merge(folder: Path) -> None:
    costs = []
    for rows in (ROWS, ROWS // 10):
        with database(folder) as catalog:
            command(catalog, "import", seeded.catalogue(folder, rows, agencies=2))
            costs.append(command(catalog, "merge"))
    slower("merge, beside a tenth", *costs)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    jobs = {job.__name__: job for job in (unify, imports, store, readers, web_map, merge)}
    if strange := set(sys.argv[1:]) - set(jobs):
        sys.exit(f"unknown job {', '.join(strange)}; choose from {', '.join(jobs)}")
    heading()
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or jobs:
            jobs[name](Path(scratch))
