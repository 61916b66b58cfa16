"""What a user can say about a file when its content does not settle it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from geocat.errors import GeocatError, unknown

CHOICES = {
    "date_order": ("dmy", "mdy"),
    "axes": ("as-named", "swapped"),
    "depth_unit": ("km", "m"),
    "moment_unit": ("Nm", "dyncm"),
    "zero_magnitude": ("missing", "value"),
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

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if getattr(self, name) not in (None, *allowed):
                raise GeocatError(unknown(name.replace("_", " "), getattr(self, name), allowed))

    @property
    def named_columns(self) -> dict[str, str]:
        """Meanings by heading or by column number."""
        if isinstance(self.columns, Mapping):
            return dict(self.columns)
        meanings = self.columns.split(",") if isinstance(self.columns, str) else self.columns or ()
        return {str(number): meaning for number, meaning in enumerate(meanings, 1)}
