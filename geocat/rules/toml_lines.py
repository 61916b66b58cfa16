"""TOML as text: line numbers, which neither tomllib nor tomlkit keeps, and references."""

import json
import re
import tomllib
from collections import defaultdict, deque
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import pairwise
from typing import Any

_TOKEN = re.compile(
    r"""
    \#[^\n]*
    | (?P<quote>["']?)(?P<key>[\w-]+)(?P=quote)[ \t]*=
    | \"\"\"(?:\\.|[^\\])*?\"{3,5} | '''.*?'{3,5} | "(?:\\.|[^"\\])*" | '[^']*'
    """,
    re.VERBOSE | re.DOTALL,
)


class Table(dict[str, Any]):
    """A TOML table that knows the line of each key."""

    def __init__(self, first_line: int) -> None:
        self.first_line = first_line
        self.lines: dict[str, int] = {}

    def line(self, key: str = "") -> int:
        return self.lines.get(key) or min(self.lines.values(), default=self.first_line)


def loads(text: str) -> Table:
    """Parse TOML. Keys keep the document's order, so the nth use of a key is its nth token.

    >>> loads('a = "b = 1"\\n[[s]]\\nb = 2\\n[[s]]\\n\\nb = 3')["s"][1].line("b")
    6
    """
    document = tomllib.loads(text)
    keys: dict[str, deque[int]] = defaultdict(deque)
    line, position = 1, 0
    for token in _TOKEN.finditer(text):
        line += text.count("\n", position, token.start())
        position = token.start()
        if token["key"]:
            keys[token["key"]].append(line)

    def located(value: Any, line: int) -> Any:
        if isinstance(value, list):
            return [located(item, line) for item in value]
        if not isinstance(value, dict):
            return value
        table = Table(line)
        for key, item in value.items():
            if keys[key]:
                line = table.lines[key] = keys[key].popleft()
            table[key] = located(item, line)
        return table

    return located(document, 1)


def written(value: Any) -> str:
    """A text, a number, a switch or a list of them, as TOML."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")


def references(text: str) -> Iterator[tuple[str, slice]]:
    """Each value of `extends` or `via`, and where it stands. Comments and notes hold none."""
    for key, value in pairwise(_TOKEN.finditer(text)):
        if key["key"] in ("extends", "via") and value[0][0] in "\"'":
            with suppress(ValueError):
                yield tomllib.loads(f"value = {value[0]}")["value"], slice(*value.span())


def with_references(text: str, names: Mapping[str, str]) -> str:
    for reference, span in reversed(list(references(text))):
        if reference in names:
            text = text[: span.start] + written(names[reference]) + text[span.stop :]
    return text
