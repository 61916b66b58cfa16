"""Sending events to the screen or to a file."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from geocat.cli.console import EVENT_OVERVIEW, print_table, tell
from geocat.cli.options import ClassesOption, FormatOption, OutputOption, numbers
from geocat.errors import GeocatError, counted

if TYPE_CHECKING:
    from geocat.unified import Unified


@dataclass
class OutputFlags:
    output: OutputOption = None
    format: FormatOption = None
    classes: ClassesOption = None

    def emit(self, unified: "Unified", origins: bool = False) -> None:
        from geocat.files import replacing
        from geocat.formats.plain_tables import write_csv
        from geocat.model.classes import Classes

        classes = Classes.of(numbers(self.classes, "--classes"))
        table = unified.origin_table() if origins else unified.table(classes)
        if self.output is None:
            print_table(table, self.format, () if origins else EVENT_OVERVIEW)
            return
        if self.output.suffix.lower() != ".csv":
            raise GeocatError(f"{self.output}: the name must end in .csv")
        with replacing(self.output) as draft, draft.open("wb") as file:
            write_csv([table], file)
        tell(f"wrote {counted(len(table), 'row')} to {self.output}")
