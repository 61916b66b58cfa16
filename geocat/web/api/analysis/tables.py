"""The tables of completeness and recurrence, as files."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from geocat.formats.writers import Export
from geocat.web.api.analysis.files import TableFormat, written
from geocat.web.api.explore.downloads import A_FILE
from geocat.web.api.explore.stats import CompletenessParameters, RecurrenceParameters
from geocat.web.context import Scratch, TheCatalog
from geocat.web.stating import TableFile

router = APIRouter(prefix="/stats")


class CompletenessFileParameters(CompletenessParameters, TableFile):
    format: TableFormat = "csv"


class RecurrenceFileParameters(RecurrenceParameters, TableFile):
    format: TableFormat = "csv"


@router.get("/completeness/export", response_class=Response, responses=A_FILE)
def export_completeness(
    asked: Annotated[CompletenessFileParameters, Query()], catalog: TheCatalog, scratch: Scratch
) -> Response:
    """The table of `stats/completeness`."""
    wording = asked.wording(catalog, asked.under()["rules"])
    export = Export([asked.statistic(catalog).table], **wording)
    return written(asked.stated(export, catalog), asked.format, "completeness", scratch)


@router.get("/recurrence/export", response_class=Response, responses=A_FILE)
def export_recurrence(
    asked: Annotated[RecurrenceFileParameters, Query()], catalog: TheCatalog, scratch: Scratch
) -> Response:
    """The table of `stats/recurrence`."""
    wording = asked.wording(catalog, asked.under()["rules"])
    export = Export([asked.statistic(catalog).table], **wording)
    return written(asked.stated(export, catalog), asked.format, "recurrence", scratch)
