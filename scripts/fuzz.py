"""Fuzz one parser with atheris: fuzz.py TARGET [libFuzzer's flags]

Any input must be read or refused with a GeocatError, with no warning from NumPy or pandas. What is
read must go on to M, to CSV and to the database's form. A find is saved as `crash-…`.
"""

import io
import sys
import tempfile
import warnings
from contextlib import suppress
from functools import partial
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["geocat"]):
    from geocat import GeocatError
    from geocat.formats import ReadOptions, read_each, reading
    from geocat.formats.large_table import LargeTable
    from geocat.formats.outlines import read_shapes
    from geocat.formats.plain_tables import write_csv
    from geocat.rules import load_rules
    from geocat.rules.expression import evaluate, slope, to_sql
    from geocat.rules.formula import Condition, parse_condition, parse_formula
    from geocat.rules.in_sql import compiled
    from geocat.standalone import unify_bulletin
    from geocat.store.encoder import Encoder

ROOT = Path(__file__).parents[1]
RULES = load_rules("gsras-2022")
TABLES = [
    "time,lat,lon,depth,agency,Ks,Mw (GCMT),type,note\n"
    '2020-01-02T03:04:05.6Z,53.1,160.2,33f,KRSC,12.1,5.2±0.1,earthquake,"a,""b"""\n'
    "250 BC,65°12′N,172.4W,-,,(9),,explosion,\n",
    "Каталог\nДата;Время;φ, °N;λ, °E;h, км;Kр;M0, дин·см\n"
    "13.01.2020;3 ч 4 мин;53,1;160,2;10*;9,5(р);1,2·10^24\n43831;0,5;53;160;;0;\n",
    "year month day hour minute second lat lon mag magType\n"
    "1911 1 3 23 25 49.7 42.9 76.9 8.2 MS\n1911 XI 3 23 25 60 42.9 76.9 7 mb\n",
]


def formula(path: Path) -> None:
    text, _, condition = path.read_text("utf-8", "replace").partition(";")
    parsed = parse_formula(text)
    for expression in (parsed.expression, slope(parsed.expression)):
        evaluate(expression, [-5, 0, 1e22], [0, 10, 800])
        to_sql(expression)
    parsed.with_values(5, 10)
    parse_condition(condition, parsed.scale, Condition())


def rules(path: Path) -> None:
    compiled(load_rules(path)).encode()


def catalogue(path: Path) -> None:
    for bulletin in read_each(path, ReadOptions()):
        assert bulletin.origins["time"].notna().all()
        assert not (bulletin.origins["latitude"].abs() > 90).any()
        assert not (bulletin.origins["longitude"].abs() > 180).any()
        assert bulletin.origins["preferred"].sum() == len(bulletin)
        write_csv([unify_bulletin(bulletin, RULES, False).table()], io.BytesIO())
        Encoder(1, 1, 1).rows(bulletin, None)


def parts(path: Path) -> None:
    """Reading in parts gives what reading whole does."""
    header, *rows = path.read_bytes().split(b"\n")[:5]
    lines = [row + b"\n" for row in rows for _ in range(12_000 // (len(row) + 30))]
    path.write_bytes(header + b"\n" + b"".join(lines))
    reading.PART_BYTES = max(len(header) + sum(map(len, lines[:300])) + 200, 2000)
    (table,) = reading.open_each(path, ReadOptions())
    if isinstance(table, LargeTable):
        cut, (whole,) = table.whole(), read_each(path, ReadOptions())
        for name in ("events", "origins", "magnitudes", "extras"):
            assert getattr(cut, name).to_csv() == getattr(whole, name).to_csv(), name


def sample(extension: str) -> list[str]:
    return [(ROOT / f"tests/data/made_up.{extension}").read_text()]


TARGETS = {
    "formula": (formula, ["1.14 * MSH - 0.9 * lg(h);70 < h <= 390 and MSH > 2", "sqrt(M0_Nm)^2"]),
    "rules": (rules, [path.read_text() for path in ROOT.glob("geocat/rules/builtin/[ck]*.toml")]),
    "table": (catalogue, TABLES),
    "parts": (parts, TABLES[:1]),
    "corners": (read_shapes, ["code,corners\na,43N-170E 46N-170E 46°30′N-170W / 44N-172E"]),
    **{name: (catalogue, sample(name)) for name in ("isf", "ndk", "nordic", "xml", "zmap")},
}


def attempt(target: str, path: Path, data: bytes) -> None:
    path.write_bytes(data)
    with suppress(GeocatError), warnings.catch_warnings(action="error", category=RuntimeWarning):
        TARGETS[target][0](path)


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1] not in TARGETS:
        sys.exit(f"name a target: {', '.join(TARGETS)}")
    with tempfile.TemporaryDirectory() as scratch:
        seeds = Path(scratch, "seeds")
        seeds.mkdir()
        for number, text in enumerate(TARGETS[sys.argv[1]][1]):
            (seeds / str(number)).write_text(text)
        work = partial(attempt, sys.argv[1], Path(scratch, "input"))
        atheris.Setup([sys.argv[0], str(seeds), *sys.argv[2:]], lambda data: work(data))
        atheris.Fuzz()
