"""The benchmarks' data."""

import random
import re
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from geocat.formats.plain_tables import write_csv
from geocat.regions import Layer

SAMPLES = Path(__file__).parents[1] / "tests/data"
_ROWS_AT_ONCE = 1_000_000


def catalogue(
    folder: Path, rows: int, agencies: int = 1, scales: int = 1, zoned: bool = True
) -> Path:
    """Events all over the regions, one in ten minutes, each seen by so many agencies.

    Unless `zoned`, the times do not say that they are in UTC.
    """
    path = folder / f"{rows}-{agencies}-{scales}-{zoned:d}.csv"
    if not path.exists():
        starts = range(0, rows, _ROWS_AT_ONCE)
        parts = (_rows(n, min(rows - n, _ROWS_AT_ONCE), agencies, scales) for n in starts)
        if not zoned:
            parts = (one.assign(time=one["time"].dt.tz_localize(None).astype(str)) for one in parts)
        with path.open("wb") as file:
            write_csv(parts, file)
    return path


def _rows(first: int, rows: int, agencies: int, scales: int) -> pd.DataFrame:
    chance, count = np.random.default_rng(first + 1), rows // agencies

    def scattered(low: float, high: float, spread: float) -> np.ndarray:
        return chance.uniform(low, high, count).repeat(agencies) + chance.normal(0, spread, rows)

    seconds = (first + np.arange(count).repeat(agencies)) * 600 + scattered(0, 500, 1)
    times = pd.to_datetime(seconds.round(1), unit="s", origin="1830-01-01", utc=True)
    columns = {
        "time": times.round("ms"),
        "latitude": scattered(44, 66, 0.05).round(3),
        "longitude": scattered(85, 170, 0.05).round(3),
        "depth_km": np.abs(scattered(0, 60, 2)).round(),
        "agency": np.tile(["KAGSR", "SAGSR"][:agencies], count),
        "K": scattered(7, 12, 0.1).round(1),
    }
    more = {scale: scattered(2, 5, 0.1).round(1) for scale in ["ML", "mb"][: scales - 1]}
    return pd.DataFrame(columns | more)


def bulletin(folder: Path, extension: str, events: int) -> Path:
    """Copies of the tests' two events, each with ids and decimals of its own."""
    chance, text = random.Random(1), (SAMPLES / f"made_up.{extension}").read_text()
    text = re.sub(r"\nSta .*\n.*\n", "", text)  # phases, which only ObsPy would parse
    text = re.sub(r" STAT .*\n.*\n", "", text)
    start = max(text.find("<event "), text.find("Event "), 0)
    end = max(text.find("</eventParameters>"), text.find("STOP"))
    end = len(text) if end < 0 else end

    def copy(number: int) -> str:
        digits = chance.choices("123456789", k=10)
        own = re.sub(r"(?<=\.)[1-9]", lambda found: digits[int(found[0])], text[start:end])
        own = own.replace("made-up/", f"made-up/{number}/")
        own = re.sub(r"(?m)(?<=^Event ) {4}100|(?<= ) {6}1(?=\d$)", f"{number + 1:7}", own)
        return re.sub(r"(?m)^C2020(\d{4})\d{4}", rf"C2020\g<1>{number:04}", own)

    path = folder / f"many.{extension}"
    path.write_text(text[:start] + "".join(map(copy, range(events // 2))) + text[end:])
    return path


def wavy(layer: Layer, vertices: int) -> Layer:
    """The layer with winding borders, so that the median region has about so many vertices."""
    shapes = layer.outlines.geometry.to_numpy()
    step = np.median(shapely.length(shapes[: len(layer.regions)])) / vertices
    borders = shapely.segmentize(shapely.union_all(shapely.boundary(shapes), grid_size=1e-9), step)
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(borders)))

    def wound(points: np.ndarray) -> np.ndarray:
        inside = (np.abs(points) < (179.9, 89.9)).all(axis=1, keepdims=True)
        return points + inside * 0.01 * np.sin(points[:, ::-1] * 30)

    def redrawn(shape: shapely.Geometry) -> shapely.Geometry:
        own = faces[shapely.contains(shape, shapely.point_on_surface(faces))]
        whole = shapely.transform(shapely.union_all(own), wound)
        return shapely.multipolygons(shapely.get_parts(whole))

    return Layer.of(layer.name, layer.outlines.set_geometry(list(map(redrawn, shapes))))
