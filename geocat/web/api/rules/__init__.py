"""Rule sets: reading them, trying a value, giving a region its rules, comparing and switching."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any, Literal
from urllib.parse import quote

from fastapi import APIRouter, Query, Response, UploadFile
from pydantic import BaseModel, Field, FiniteFloat

from geocat.common.errors import GeocatError, unknown
from geocat.common.messages import marked
from geocat.model.event_types import EARTHQUAKE
from geocat.rules import builtin_names, load_rules
from geocat.rules.loader import write_rules
from geocat.rules.stored import IN_USE, RulesChanged, require_version
from geocat.rules.trying import Sample, try_value
from geocat.web.api.rules import comparison, fitting, form, views
from geocat.web.api.rules.kept import SetId, find, keep, reference
from geocat.web.context import Caller, Scratch, StartJob, TheCatalog
from geocat.web.filters import Word
from geocat.web.jobs import JobState
from geocat.web.refusals import Conflict
from geocat.web.tables import rows_of
from geocat.web.uploads import safe_name

router = APIRouter(prefix="/rules", tags=["rules"])
router.include_router(form.router)
router.include_router(fitting.router)


class Pair(BaseModel):
    old: SetId = IN_USE
    new: SetId
    lang: Literal["en", "ru"] = Field("en", description="Of the files' headings and words")


class Switch(BaseModel):
    rules: SetId
    version: Word = Field(description="That of the set in use, as you last saw it")
    reason: str = Field("", max_length=500, description="For the history")
    previewed_at: int | None = Field(None, description="As a comparison's result gave it")


class Value(BaseModel):
    """An imagined event with one reported value."""

    scale: Word
    value: FiniteFloat = Field(description="A moment is in N·m")
    region: Word | None = None
    zone: Word | None = None
    depth_km: float | None = Field(None, ge=-20, le=1000)
    agency: Word | None = None
    event_type: Word = EARTHQUAKE
    year: int | None = Field(None, ge=-4000, le=9999, description="The default is this year")


@router.get("")
def list_rule_sets(catalog: TheCatalog) -> list[views.Summary]:
    """The set in use, whose id is `db`, and then the other built-in ones."""
    in_use = views.summary(catalog.rules(), IN_USE)
    builtin = [views.summary(load_rules(name), name) for name in builtin_names()]
    return [in_use, *(one for one in builtin if one.version != in_use.version)]


@router.get("/history")
def list_earlier_rule_sets(catalog: TheCatalog, caller: Caller) -> list[views.Earlier]:
    """Each set that was ever in use, oldest first. `/rules/use` restores one by its id."""
    hidden = {"author": None} if caller.role == "public" else {}
    return [
        views.Earlier(id=row["rules"], title=views.title_by_name(row["name"]), **row | hidden)
        for row in rows_of(catalog.rule_history())
    ]


@router.post("/uploads", status_code=201)
def upload_rule_set(
    files: list[UploadFile], catalog: TheCatalog, scratch: Scratch
) -> views.Checked:
    """Check a rule file, sent with any that it refers to: at most 20 files and 1 MB.

    The catalogue is not changed. The id names the set in the other routes, until the server stops.
    """
    set_id, rules = keep(files, catalog, scratch)
    return views.checked(rules, set_id, catalog)


@router.post("/compare", status_code=202)
def compare_rule_sets(
    pair: Pair, catalog: TheCatalog, scratch: Scratch, start: StartJob
) -> JobState:
    """Find the events whose region, zone or M differ between two sets. Nothing is stored.

    The job's result has counts and the largest changes; its file lists them all.
    """
    for one in (pair.old, pair.new):
        find(one, catalog, scratch)  # an unknown set is refused at once

    def work(folder: Path) -> dict[str, Any]:
        # Read first, so that a change made during the comparison makes it stale.
        latest = catalog.history.latest()
        changes = catalog.diff_rules(*(find(one, catalog, scratch) for one in (pair.old, pair.new)))
        report = comparison.report(changes, folder, pair.lang)
        return report | {"previewed_at": latest[0] if latest else 0}

    return start("rules diff", work)


@router.post("/use", status_code=202)
def use_rule_set(
    switch: Switch, catalog: TheCatalog, scratch: Scratch, start: StartJob
) -> JobState:
    """Derive every event again under a set, which stays in use.

    If the set in use is no longer at `version`, the request gets 409, or its job fails with that.
    So does the job if events, borders or rules have changed since `previewed_at`.
    """
    rules = reference(switch.rules, scratch)

    def work(folder: Path) -> dict[str, Any]:
        with _as_conflict():
            used = catalog.use_rules(
                rules or catalog.rules(), switch.version, switch.reason, switch.previewed_at
            )
        return views.summary(used, IN_USE).model_dump()

    with _as_conflict():
        require_version(catalog.rules(), switch.version)
    return start("rules use", work)


@contextmanager
def _as_conflict() -> Iterator[None]:
    try:
        yield
    except RulesChanged as error:
        raise Conflict(str(error)) from error


@router.get("/{rules}")
def get_rule_set(
    rules: SetId, catalog: TheCatalog, scratch: Scratch, region: Word | None = None
) -> views.Details:
    """The rules in order of preference, as formulas, with how many events each serves.

    With `region`, only the rules that can apply there, and the counts of that region.
    """
    rule_set, layer, usage = catalog.rule_usage(reference(rules, scratch))
    if region not in (None, *(codes := [*layer.region_codes, views.NO_REGION])):
        raise GeocatError(unknown(marked("region"), region, codes))
    return views.details(rule_set, rules, layer, usage, region)


@router.get("/{rules}/check")
def check_rule_set(rules: SetId, catalog: TheCatalog, scratch: Scratch) -> views.Checked:
    """What the set is, and what is likely a mistake in it."""
    return views.checked(find(rules, catalog, scratch), rules, catalog)


@router.get("/{rules}/try")
def try_a_value(
    rules: SetId, value: Annotated[Value, Query()], catalog: TheCatalog, scratch: Scratch
) -> views.Tried:
    """The M that one reported value would give, with the arithmetic."""
    rule_set = find(rules, catalog, scratch)
    year = datetime.now(UTC).year if value.year is None else value.year
    sample = Sample(year=year, **value.model_dump(exclude={"year"}))
    return views.tried(try_value(rule_set, catalog.layer(rule_set.layer), sample), rule_set)


@router.get(
    "/{rules}/file",
    response_class=Response,
    responses={200: {"content": {"application/toml": {}, "application/zip": {}}}},
)
def download_rule_set(rules: SetId, catalog: TheCatalog, scratch: Scratch) -> Response:
    """The rule file; a zip, if it refers to other files than the built-in ones."""
    rule_set = find(rules, catalog, scratch)
    name, kind = safe_name(f"{rule_set.name[:60] or 'rules'}.toml"), "application/toml"
    with TemporaryDirectory(dir=scratch) as temporary:
        folder = Path(temporary, "rules")
        path = write_rules(rule_set, folder / name)
        if len(list(folder.iterdir())) > 1:
            path = Path(shutil.make_archive(str(folder), "zip", folder))
            name, kind = f"{Path(name).stem}.zip", "application/zip"
        saved_as = {"Content-Disposition": f"attachment; filename*=utf-8''{quote(name)}"}
        return Response(path.read_bytes(), headers=saved_as, media_type=kind)
