"""What would differ between two derivations of the catalogue."""

from dataclasses import dataclass
from os import PathLike

import pandas as pd
from sqlalchemy import Connection, FromClause, func, select, tuple_

from geocat.common.messages import tr, trn
from geocat.model.classes import Classes
from geocat.regions import Layer
from geocat.regions.measures import area_km2
from geocat.results.unified import Unified
from geocat.rules import RuleSet
from geocat.store import query
from geocat.store.bulk import copy_out
from geocat.store.tables import origin

_COMPARED = ("region", "zone", "m", "m_class", "agency", "m_rule")
OVERVIEW = (
    "event_id",
    "time",
    "latitude",
    "longitude",
    "old_region",
    "new_region",
    "old_zone",
    "new_zone",
    "old_m",
    "new_m",
    "old_m_class",
    "new_m_class",
)


@dataclass
class Side:
    """A table like `event`, and what it was derived with."""

    event: FromClause
    rules: RuleSet
    layer: Layer


@dataclass
class Changes:
    """`events` has a row for each event that would change; `regions` one for each outline."""

    events: pd.DataFrame
    regions: pd.DataFrame
    before: Layer
    after: Layer
    unified: Unified  # the changed events as they would be

    def lines(self) -> list[str]:
        """How many events would change, and each outline's count and area."""
        events = self.events
        differing = {
            name: (
                events[f"old_{name}"].astype(str).fillna("")
                != events[f"new_{name}"].astype(str).fillna("")
            ).sum()
            for name in _COMPARED[:4]
        }
        counts = tr("{region} in region, {zone} in zone, {m} in M, {m_class} in class", **differing)
        lines = [
            trn(
                "{n} event would change: {counts}",
                "{n} events would change: {counts}",
                len(events),
                counts=counts,
            )
        ]
        if preferred := events["other_origin"].sum():
            lines.append(
                trn(
                    "{n} event would have another preferred origin",
                    "{n} events would have another preferred origin",
                    preferred,
                )
            )
        for row in self.regions.itertuples():
            if row.old_events != row.new_events or row.old_area_km2 != row.new_area_km2:
                lines.append(
                    tr(
                        "{code}: {old} → {new} events ({gain:+}), {old_area} → {new_area} km² "
                        "({area_gain:+})",
                        code=row.code,
                        old=row.old_events,
                        new=row.new_events,
                        gain=row.new_events - row.old_events,
                        old_area=row.old_area_km2,
                        new_area=row.new_area_km2,
                        area_gain=row.new_area_km2 - row.old_area_km2,
                    )
                )
        return lines

    def map(self, path: str | PathLike[str], lang: str = "en") -> None:
        """Both borders, and the events that change."""
        from geocat.common.language import Language
        from geocat.maps import make_map
        from geocat.results.unified import labelled_frame

        frame = labelled_frame(self.unified, None)
        frame[["old_region", "old_m"]] = self.events[["old_region", "old_m"]]
        title = Language(lang)("Events that would change")
        make_map(frame, path, regions=self.after, former=self.before, lang=lang, title=title)


def changed_events(connection: Connection, old: FromClause, new: FromClause) -> pd.DataFrame:
    """A row for each event that differs between two tables like `event`, in order of time."""
    was, now = old.alias("was"), new.alias("now")
    first, second = origin.alias("first"), origin.alias("second")
    keys = ("origin_id", "region", "zone", "m")
    sides = {"old": (was, first), "new": (now, second)}
    columns = [
        (solution if name == "agency" else event)
        .c[name.removesuffix("_class")]
        .label(f"{side}_{name}")
        for name in _COMPARED
        for side, (event, solution) in sides.items()
    ]
    events = copy_out(
        connection,
        select(
            now.c.event_id,
            *second.c["source_id", "time", "time_precision", "latitude", "longitude", "depth_km"],
            *columns,
            (first.c.id != second.c.id).label("other_origin"),
        )
        .where(
            was.c.event_id == now.c.event_id,
            first.c.id == was.c.origin_id,
            second.c.id == now.c.origin_id,
        )
        .where(tuple_(*was.c[keys]).is_distinct_from(tuple_(*now.c[keys])))
        .order_by(second.c.time, now.c.event_id),
    )
    for side in sides:
        events[f"{side}_m_class"] = pd.array(Classes().label(events[f"{side}_m"]), "str")
    return events


def from_other_start(to_start: pd.DataFrame, to_end: pd.DataFrame | None) -> pd.DataFrame:
    """The `changed_events` from a start to an end, given those from the stored layer to each.

    With no `to_end`, the end is the stored layer itself.
    """
    old, new = ([f"{side}_{name}" for name in _COMPARED] for side in ("old", "new"))
    back = to_start.rename(columns=dict(zip(old + new, new + old, strict=True)))[to_start.columns]
    if to_end is None:
        return back
    first, second = back.set_index("event_id"), to_end.set_index("event_id")
    both = pd.concat([second, first.drop(second.index, errors="ignore")])
    both.loc[first.index, old] = first[old]
    was, now = both[old].set_axis(new, axis=1), both[new]
    is_same = ((was == now).fillna(False) | (was.isna() & now.isna())).all(axis=1)
    return both[~is_same].reset_index().sort_values(["time", "event_id"], ignore_index=True)


def compare(connection: Connection, old: Side, new: Side) -> Changes:
    """What differs between two sides. `new.event` may hold only the events that can differ."""
    events, was = changed_events(connection, old.event, new.event), old.event.alias("was")
    unified = query.fetch(
        connection, new.event, events["event_id"].to_numpy(), new.rules, new.layer
    )
    counts = copy_out(
        connection,
        select(was.c.region, was.c.zone, func.count().label("n")).group_by(
            was.c.region, was.c.zone
        ),
    )
    return Changes(
        events, region_table(counts, events, old.layer, new.layer), old.layer, new.layer, unified
    )


def region_table(
    counts: pd.DataFrame, events: pd.DataFrame, before: Layer, after: Layer
) -> pd.DataFrame:
    codes = pd.Index(
        dict.fromkeys([*before.outlines["code"], *after.outlines["code"]]), name="code"
    )

    def tally(side: str) -> pd.Series:
        places = pd.concat([events[f"{side}_region"], events[f"{side}_zone"]])
        return places.value_counts().reindex(codes, fill_value=0)

    def areas(layer: Layer) -> pd.Series:
        shapes = layer.outlines.set_index("code").geometry
        return pd.Series([round(area_km2(shape)) for shape in shapes], shapes.index, int).reindex(
            codes, fill_value=0
        )

    stored = pd.concat([counts.groupby(column)["n"].sum() for column in ("region", "zone")])
    old = stored.reindex(codes, fill_value=0)
    table = {"old_events": old, "new_events": old - tally("old") + tally("new")}
    return pd.DataFrame(
        table | {"old_area_km2": areas(before), "new_area_km2": areas(after)}
    ).reset_index()
