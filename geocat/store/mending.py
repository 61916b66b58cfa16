"""Playing the journal's corrections over what the files say. Nothing here is stored."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from geocat.common.messages import tr
from geocat.formats.typed_values import read_time
from geocat.model.bulletin import EVENT_COLUMNS, MAGNITUDE_COLUMNS, Bulletin, typed_frame
from geocat.model.corrections import PLACE, Change, Value, changes_of
from geocat.model.event_types import EARTHQUAKE
from geocat.model.roles import role_name
from geocat.model.scales import column_name
from geocat.model.times import readable_text
from geocat.results.explain import change_text, value_text
from geocat.store.solutions import Solutions


def plain(cell: Any) -> Value:
    return None if pd.isna(cell) else cell if isinstance(cell, str) else float(cell)


def value_of(solution: Bulletin, column: str) -> Value:
    """Of a Bulletin of one origin, in the form that a Change keeps."""
    origins, events = solution.origins, solution.events
    if column == "time":
        return str(readable_text(origins["time"], origins["time_precision"])[0])
    if column == "event_type" and events["type_unknown"][0]:
        return None
    return plain((events if column in EVENT_COLUMNS else origins)[column][0])


class Mended:
    """One solution, as imported and with the changes made so far."""

    def __init__(self, imported: Bulletin) -> None:
        self.imported = imported
        self.decision: int | None = None  # the latest that changed it
        # An emptied magnitude keeps its row, so that a later change can find it.
        magnitudes = imported.magnitudes.assign(imported=imported.magnitudes["value"])
        self.draft = replace(
            imported,
            events=imported.events.copy(),
            origins=imported.origins.copy(),
            magnitudes=magnitudes,
        )

    def file_says(self, change: Change) -> list[Value]:
        if not change.is_magnitude:
            return [value_of(self.imported, change.column)]
        magnitudes = self.imported.magnitudes
        return [*map(plain, magnitudes["value"][_on_scale(magnitudes, change)])] or [None]

    def make(self, change: Change, decision: int) -> None:
        self.decision = decision
        origins, events = self.draft.origins, self.draft.events
        if change.is_magnitude:
            self._set_magnitude(change)
        elif change.column == "time":
            origins["time"], origins["time_precision"] = read_time(str(change.new))
        elif change.column == "event_type":
            events.loc[0, "event_type"] = change.new or EARTHQUAKE
            events.loc[0, "type_unknown"] = change.new is None
        elif change.column in EVENT_COLUMNS:
            events.loc[0, change.column] = change.new
        else:
            origins.loc[0, change.column] = np.nan if change.new is None else change.new
            if change.column == "depth_km" and change.new is None:
                origins.loc[0, "depth_fixed"] = False

    def _set_magnitude(self, change: Change) -> None:
        magnitudes = self.draft.magnitudes
        was = magnitudes["imported"]
        same = was.isna() if change.imported is None else was == change.imported
        rows, value = _on_scale(magnitudes, change) & same, change.new
        if rows.any():
            magnitudes.loc[rows, "value"] = np.nan if value is None else value
            return
        scale = {"scale": change.column, "written_scale": change.column}
        added = scale | {"value": value, "agency": change.magnitude_agency or None}
        row = typed_frame(MAGNITUDE_COLUMNS, added, 1).assign(imported=np.nan)
        self.draft.magnitudes = pd.concat([magnitudes, row], ignore_index=True)

    def result(self) -> Bulletin:
        kept = self.draft.magnitudes.dropna(subset="value").reset_index(drop=True)
        origins = self.draft.origins.copy()
        # Undoing the correction that gave a place may leave half of it.
        origins.loc[origins[list(PLACE)].isna().any(axis=1), list(PLACE)] = np.nan
        return replace(self.draft, origins=origins, magnitudes=kept.drop(columns="imported"))


def _on_scale(magnitudes: pd.DataFrame, change: Change) -> pd.Series:
    agencies = magnitudes["agency"].fillna("")
    return (magnitudes["scale"] == change.column) & (agencies == change.magnitude_agency)


@dataclass
class Replay:
    """The solutions with every correction that still holds, and why the others do not."""

    solutions: Solutions
    mended: dict[int, Mended] = field(default_factory=dict)  # by position in `solutions`
    # By solution and column, so that a later correction of the same value settles the matter.
    lapsed: dict[tuple[Any, ...], tuple[int, str]] = field(default_factory=dict)

    def at(self, position: int) -> Mended:
        if position not in self.mended:
            self.mended[position] = Mended(self.solutions.one(position))
        return self.mended[position]

    def play(self, decision: int, changes: Sequence[Change]) -> None:
        found = [(one, self.solutions.find(one.report, one.agency, one.nth)) for one in changes]
        causes = {one: self._obstacle(one, position) for one, position in found}
        # Half of a corrected place beside half of a revised one would be neither.
        moved = next(filter(None, (causes[one] for one in changes if one.column in PLACE)), None)
        for one, position in found:
            key = (one.report, one.agency, one.nth, one.column, one.magnitude_agency)
            self.lapsed.pop(key, None)
            cause = causes[one] or (moved if one.column in PLACE else None)
            if cause or position is None:
                text = tr("{change}, but {cause}", change=change_text(one), cause=cause)
                self.lapsed[key] = decision, text
            elif one.imported in self.at(position).file_says(one):
                self.at(position).make(one, decision)

    def _obstacle(self, change: Change, position: int | None) -> str | None:
        if position is None:
            return tr("its solution is gone")
        said = self.at(position).file_says(change)
        if change.imported in said or change.new in said:
            return None
        column = role_name(column_name(change.column))
        values = ", ".join(value_text(change.column, one) for one in said)
        return tr("the file now has {column} {values}", column=column, values=values)

    def causes(self, decision: int) -> list[str]:
        return [cause for number, cause in self.lapsed.values() if number == decision]


def replayed(solutions: Solutions, decisions: Sequence[Any]) -> Replay:
    """`decisions` are standing rows of the journal, in any order."""
    replay = Replay(solutions)
    for one in sorted(decisions, key=lambda one: one.id):
        replay.play(one.id, changes_of(one))
    return replay
