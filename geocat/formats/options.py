"""What a user can say about a file when its content does not settle it."""

import shlex
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from geocat.common.errors import GeocatError, unknown
from geocat.common.files import read_bytes
from geocat.common.messages import marked, tr
from geocat.model.encoding import decode

CHOICES = {
    "date_order": ("dmy", "mdy"),
    "axes": ("as-named", "swapped"),
    "depth_unit": ("km", "m"),
    "moment_unit": ("Nm", "dyncm"),
    "zero_magnitude": ("missing", "value"),
    "brackets": ("minus", "doubt"),
}
# As the Import screen labels them. Advice in the workbench quotes these.
LABELS = {
    "agency": marked("Agency"),
    "encoding": marked("Encoding"),
    "timezone": marked("Time zone"),
    "date_format": marked("Date pattern"),
    "date_order": marked("Day and month"),
    "axes": marked("Order of coordinates"),
    "depth_unit": marked("Unit of depth"),
    "moment_unit": marked("Unit of moment"),
    "zero_magnitude": marked("Zero magnitude"),
    "brackets": marked("Numbers in brackets"),
}
_NOUNS = {
    "date_order": marked("date order"),
    "axes": marked("axes"),
    "depth_unit": marked("depth unit"),
    "moment_unit": marked("moment unit"),
    "zero_magnitude": marked("zero magnitude"),
    "brackets": marked("brackets"),
}


@dataclass(frozen=True)
class ReadOptions:
    """Each field is the flag of the same name; docs/formats.md describes them."""

    agency: str | None = None
    # Meanings in the columns' order, or by heading or column number.
    columns: Sequence[str] | Mapping[str, str] | None = None
    encoding: str | None = None
    date_order: str | None = None
    timezone: str | None = None
    axes: str | None = None
    depth_unit: str | None = None
    moment_unit: str | None = None
    zero_magnitude: str | None = None
    date_format: str | None = None
    brackets: str | None = None

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if getattr(self, name) not in (None, *allowed):
                raise GeocatError(unknown(_NOUNS[name], getattr(self, name), allowed))

    @classmethod
    def of(cls, mapping: str | PathLike[str] | None = None, **given: Any) -> "ReadOptions":
        """Options from a mapping file, if one is named, with the given ones laid over them."""
        own = cls(**{name: value for name, value in given.items() if value is not None})
        if mapping is None:
            return own
        try:
            stored = tomllib.loads(decode(read_bytes(Path(mapping)), str(mapping)).text)
            for name, value in stored.items():
                if name not in vars(own):
                    raise GeocatError(unknown(marked("key"), name, vars(own)))
                several = name == "columns" and isinstance(value, list | dict)
                words = (
                    (value.values() if isinstance(value, dict) else value) if several else [value]
                )
                if not all(isinstance(word, str) for word in words):
                    raise GeocatError(tr("`{name}` must be text in quotes", name=name))
            base = cls(**stored)
        except (tomllib.TOMLDecodeError, GeocatError) as error:
            raise GeocatError(f"{mapping}: {error}") from error
        stated = {name: value for name, value in vars(own).items() if value is not None}
        stated["columns"] = base.named_columns | own.named_columns
        return replace(base, **stated)

    @property
    def named_columns(self) -> dict[str, str]:
        """Meanings by heading or by column number."""
        if isinstance(self.columns, Mapping):
            return dict(self.columns)
        meanings = self.columns.split(",") if isinstance(self.columns, str) else self.columns or ()
        return {str(number): meaning for number, meaning in enumerate(meanings, 1)}

    def given(self, headings: Sequence[str] = ()) -> dict[str, Any]:
        """For `Source.options`. A column goes by its heading if that tells it from the others,
        so that its meaning still fits a copy whose columns have moved.

        >>> ReadOptions(timezone="+7", columns=["date", "Ks"]).given(["", "Сила"])
        {'timezone': '+7', 'columns': {'1': 'date', 'Сила': 'Ks'}}
        """
        telling = {
            str(number): heading
            for number, heading in enumerate(headings, 1)
            if heading and not heading.isdecimal() and headings.count(heading) == 1
        }
        columns = {telling.get(str(key), str(key)): one for key, one in self.named_columns.items()}
        plain = {
            name: str(value) for name, value in vars(self).items() if value and name != "columns"
        }
        return plain | ({"columns": columns} if columns else {})


def as_flags(options: Mapping[str, Any] | None) -> str:
    """`Source.options` as they are typed after `geocat import`.

    >>> as_flags({"columns": {"Сила": "Ks"}, "date_order": "dmy", "timezone": "+7"})
    "--date-order dmy --timezone +7 --column 'Сила=Ks'"
    """
    given = options or {}
    flags = [
        (name.replace("_", "-"), given[name])
        for name in vars(ReadOptions())
        if name in given and name != "columns"
    ]
    flags += [("column", f"{key}={one}") for key, one in given.get("columns", {}).items()]
    return " ".join(f"--{flag} {shlex.quote(value)}" for flag, value in flags)
