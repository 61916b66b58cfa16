"""Random work on a dense aftershock sequence. GEOCAT_SEQUENCES=200 runs it long."""

import os
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

from geocat import Catalog, GeocatError
from geocat.store import reports
from geocat.store.undo import InTheWay

SHOCKS = 40
SEEDS = st.integers(0, 2**16)
# Each agency's way with ids. The sequence lies on the border of Kamchatka and the Kurils.
IDS = {"KAGSR": "own", "SAGSR": "row numbers", "GSRAS": "none"}
_ORIGINS = """SELECT event_id, report_id, source, agency, depth_km, extras ->> 'shock' AS shock,
                     superseded_by IS NULL AS stands, origin.id = origin_id AS is_shown
              FROM geocat.origin JOIN geocat.event USING (event_id)"""


def aftershocks(random):
    """Whole seconds, most of them in the first minutes, and within some 30 km."""
    seconds = np.unique((20 * (1 + random.pareto(0.5, 3 * SHOCKS))).astype(int) % 86400)
    seconds = np.sort(random.choice(seconds, SHOCKS, replace=False))
    return pd.DataFrame(
        {
            "time": np.datetime64("2016-03-01T01:00:00") + seconds.astype("timedelta64[s]"),
            "latitude": random.normal(49, 0.15, SHOCKS),
            "longitude": random.normal(156, 0.2, SHOCKS),
            "depth_km": random.choice([10, 10, 33, 15, 20, 40], SHOCKS),
            "mb": 3.5 + random.exponential(0.45, SHOCKS),
            "shock": [f"s{n}" for n in range(SHOCKS)],  # the truth, which geocat only carries along
        }
    )


def located(shocks, random, error):
    """As an agency would give them."""
    size = len(shocks)
    return shocks.assign(
        time=shocks["time"] + pd.to_timedelta(random.normal(0, error, size).round(), "s"),
        latitude=(shocks["latitude"] + random.normal(0, 0.02 * error, size)).round(2),
        longitude=(shocks["longitude"] + random.normal(0, 0.03 * error, size)).round(2),
        mb=(shocks["mb"] + random.normal(0, 0.1 * error, size)).round(1),
    )


class Institute(RuleBasedStateMachine):
    def __init__(self, url, tally):
        super().__init__()
        self.catalog, self.tally = Catalog(url), tally
        self.seeds = []
        self.files = {}  # by source: its agency, and the rows last sent
        self.shock_of = {}  # by every id that was ever issued
        self.kin = defaultdict(set)  # by id, the shocks that a merge or a person has put with it
        self.members = {}  # by id that worked after the last step, the reports of its event
        self.around = {}  # by change, `query` before and after it
        self.shown = self.tables()

    def teardown(self):
        self.catalog.close()

    def random(self, seed):
        """Hypothesis is fond of the same few numbers, and the work should vary all the same."""
        self.seeds.append(seed)
        return np.random.default_rng(self.seeds)

    def tables(self):
        """By event, its rows of `query` and of `query --origins`."""
        rows = defaultdict(list)
        for origins in (False, True):
            for row in self.catalog.query(type="all", origins=origins).to_dict("records"):
                rows[row["event_id"]].append({k: v for k, v in row.items() if pd.notna(v)})
        return dict(rows)

    def attempt(self, name, act):
        """A refused write must leave no trace."""
        last = self.catalog.history.latest()
        try:
            result = act()
        except GeocatError as refusal:
            assert "database" not in str(refusal)
            assert self.tables() == self.shown and self.catalog.history.latest() == last
            self.tally[f"{name} refused"] += 1
            return refusal
        before, self.shown = self.shown, self.tables()
        if self.catalog.history.latest() == last:
            assert self.shown == before
        else:
            assert self.catalog.history.latest()[0] == (last[0] if last else 0) + 1
            self.around[self.catalog.history.latest()[0]] = before, self.shown
        self.tally[name] += 1
        return result

    def send(self, name, agency, rows, **how):
        rows = rows.sort_values("time")
        ids = {
            "own": "q" + (rows.index * 37 % 101).astype(str),
            "row numbers": range(1, len(rows) + 1),
        }
        written = rows.assign(id=ids[IDS[agency]]) if IDS[agency] in ids else rows
        written.assign(agency=agency).to_csv(f"{agency}.csv", index=False)
        result = self.attempt(name, lambda: self.catalog.import_files(f"{agency}.csv", **how))
        if isinstance(result, list) and not result[0].repeated:
            self.files[result[0].id] = agency, rows

    def mended(self, rows, random):
        """Some rows go, some come, and some are located afresh."""
        kept = rows[random.random(len(rows)) > 0.1]
        moved = random.random(len(kept)) < 0.15
        absent = self.shocks.drop(rows.index)
        added = located(absent[random.random(len(absent)) < 0.2], random, 1)
        return pd.concat([kept[~moved], located(kept[moved], random, 1), added])

    def some_source(self, random):
        present = self.catalog.sources()["id"]
        return int(random.choice(present)) if len(present) else None

    def some_event(self, random):
        return int(random.choice(sorted(self.shown)))

    @initialize(seed=SEEDS)
    def begin(self, seed):
        self.shocks = aftershocks(self.random(seed))
        for agency in ("KAGSR", self.random(seed).choice(["SAGSR", "GSRAS"]).item()):
            self.bring(seed, agency)
        if self.random(seed).random() < 0.7:
            self.all_is_well()
            self.merge(seed)

    @rule(seed=SEEDS)
    def work(self, seed):
        """One rule, since Hypothesis would leave most of several out of each sequence."""
        steps = [self.bring, self.replace, self.update, self.remove, self.merge, self.move_a_border]
        steps += [self.judge, self.regroup, self.take_back_a_decision, self.go_back, self.undo_any]
        steps += [self.replace, self.regroup, self.undo_any]
        self.random(seed).choice(steps)(seed)

    def bring(self, seed, agency=None):
        random = self.random(seed)
        agency = agency or random.choice(list(IDS)).item()
        rows = located(self.shocks[random.random(SHOCKS) < 0.6], random, 1)
        self.send("import", agency, rows, as_new=True)

    def replace(self, seed):
        self.mend(seed, self.random(seed).choice(["replace", "shift"]).item())

    def update(self, seed):
        self.mend(seed, "update")

    def mend(self, seed, how):
        random = self.random(seed)
        if source := self.some_source(random):
            if how == "update" and random.random() < 0.8:  # the others' are mostly refused
                source = max(one for one in self.files if self.files[one][0] == "KAGSR")
            agency, rows = self.files[source]
            options = {"update": True} if how == "update" else {"replace": source}
            options |= {"timezone": "+3"} if how == "shift" else {}
            self.send(how, agency, self.mended(rows, random), **options)

    def remove(self, seed):
        if source := self.some_source(self.random(seed)):
            self.attempt("remove", lambda: self.catalog.remove_source(source))

    def merge(self, seed):
        self.attempt("merge", self.catalog.merge)

    def judge(self, seed):
        for what in self.random(seed).choice(["correct", "set-type", "prefer"], 2).tolist():
            self.decide(seed, what)

    def regroup(self, seed):
        self.decide(seed, self.random(seed).choice(["join", "split"]).item())

    def decide(self, seed, what):
        if not self.shown:
            return
        random, decisions = self.random(seed), self.catalog.decisions
        event, other = self.some_event(random), self.some_event(random)
        if what in ("prefer", "split"):
            event = max(
                sorted(self.shown), key=lambda one: min(len(self.shown[one]), 3) + random.random()
            )
        origin = int(self.shown[event][-1]["origin_id"])
        acts = {
            "correct": lambda: decisions.correct(
                event, {"depth_km": 50 + random.integers(40)}, "why"
            ),
            "set-type": lambda: decisions.set_type(
                event, random.choice(["false", "explosion"]), "why"
            ),
            "prefer": lambda: decisions.prefer(event, "why", origin),
            "join": lambda: decisions.join([event, other], "why"),
            "split": lambda: decisions.split(event, "why", [origin]),
        }
        self.attempt(what, acts[what])

    def move_a_border(self, seed):
        north = self.random(seed).choice([49.1, 49.2, 49.4])
        corners = f"45N-153E {north}N-153E {north}N-159E 45N-159E"
        Path("kurils.csv").write_text(f"code,corners\nkuril_okhotsk,{corners}")
        editor = self.catalog.editor
        self.attempt("borders", lambda: editor.apply("kurils.csv", "why", take_overlap=True))

    def take_back_a_decision(self, seed):
        standing = self.catalog.decisions.journal().query("undone_at.isna()")["id"]
        if len(standing):
            number = int(self.random(seed).choice(standing))
            assert self.attempt("event undo", lambda: self.catalog.decisions.undo(number)) is None

    def go_back(self, seed):
        """Undoing the last few changes, the latest first, always works."""
        for number in sorted(self.around)[::-1][: self.random(seed).integers(1, 4)]:
            result = self.attempt("undo", lambda: self.catalog.history.undo(number))  # noqa: B023
            assert not isinstance(result, GeocatError), result
            assert self.shown == self.around[number][0]
            self.all_is_well()

    def undo_any(self, seed):
        changes = self.catalog.history.changes().set_index("change")
        number = int(self.random(seed).choice(changes.index[changes["undone_by"].isna()]))
        before, (first, second) = self.shown, self.around[number]
        result = self.attempt("undo out of turn", lambda: self.catalog.history.undo(number))
        if isinstance(result, GeocatError):
            assert isinstance(result, InTheWay) and result.change > number
        elif changes["kind"][number] in ("import", "update", "replace", "remove", "merge"):
            assert differing(before, self.shown) <= differing(first, second)
            assert (
                self.shown.keys() & (first.keys() ^ second.keys()) == first.keys() - second.keys()
            )

    @invariant()
    def all_is_well(self):
        origins = self.catalog.sql(_ORIGINS)
        self.check_ids(origins)
        self.check_decisions(origins)
        assert self.catalog.check().empty

    def check_ids(self, origins):
        highest = max(self.shock_of, default=0)
        for report, shock in origins[["report_id", "shock"]].to_numpy():
            assert report in self.shock_of or report > highest
            assert self.shock_of.setdefault(report, shock) == shock, f"{report} passed to {shock}"
        event_of = dict(origins[["report_id", "event_id"]].to_numpy())
        members = origins.groupby("event_id")["report_id"].agg(set)
        now = {}
        with self.catalog.database.transaction() as connection:
            for one in self.shock_of:
                with suppress(reports.UnknownEvent):
                    is_plain = event_of.get(one) == one
                    now[one] = members[
                        one if is_plain else reports.current_event_id(connection, one)
                    ]
        assert all(one in now[one] for one in event_of)
        for one, theirs in now.items():
            shocks = {self.shock_of[report] for report in theirs}
            assert one in theirs or shocks & self.kin[one], f"{one} passed to {shocks}"
            self.kin[one] |= shocks
        for one, theirs in self.members.items():
            assert one in now or not theirs & event_of.keys(), f"{one} no longer works"
        self.members = now

    def check_decisions(self, origins):
        journal = self.catalog.decisions.latest(1000)
        standing = [one.decision for one in journal if one.decision.undone_at is None]
        if not standing:
            return
        listed = set(self.catalog.review(["decision"])["key"])
        origins, overruled = origins[origins["stands"]], defaultdict(set)
        for one in standing:  # the latest first, since it overrules the others of its sort
            own, others = (
                origins[origins["report_id"].isin(side)] for side in (one.reports, one.others)
            )
            events, sort = set(own["event_id"]), one.kind.replace("split", "join")
            if f"decision:{one.id}" not in listed and not events & overruled[sort]:
                assert self.applies(one, own, others), one
            overruled[sort] |= events | set(others["event_id"])

    def applies(self, decision, own, others):
        events = set(own["event_id"])
        if decision.kind == "correct":
            return decision.changes[0]["new"] in set(own["depth_km"])
        if decision.kind == "set-type":
            return {self.shown[one][0]["event_type"] for one in events} == {decision.event_type}
        if decision.kind == "prefer":
            return own["is_shown"].any()
        if decision.kind == "join":
            return len(events) == 1
        return len(own) and len(others) and not events & set(others["event_id"])


def differing(first, second):
    return {
        event for event in first.keys() | second.keys() if first.get(event) != second.get(event)
    }


@pytest.mark.filterwarnings("ignore::geocat.GeocatWarning")
@pytest.mark.parametrize(
    ("sequences", "steps"),
    [(1, 10), pytest.param(int(os.environ.get("GEOCAT_SEQUENCES", 4)), 30, marks=pytest.mark.slow)],
)
def test_any_sequence_of_work(new_database, sequences, steps):
    tally = defaultdict(int)
    chosen = settings(max_examples=sequences, stateful_step_count=steps, phases=[Phase.generate])
    run_state_machine_as_test(lambda: Institute(new_database(), tally), settings=chosen)
    print(dict(sorted(tally.items())))
    done = {name for name in tally if "refused" not in name}
    assert len(done) >= (14 if steps > 10 else 5)
