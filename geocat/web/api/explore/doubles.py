"""Whether a selection, or one event, is in the catalogue twice for want of a merge."""

from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from geocat.web.api.event.parameters import refusing
from geocat.web.context import TheCatalog
from geocat.web.filters import QueryParameters

router = APIRouter()
_MOST_OTHERS = 10


class DoublesParameters(QueryParameters):
    event_id: int | None = Field(None, ge=0, lt=2**63, description="In place of the filters")


class Doubles(BaseModel):
    count: int = Field(description="How many of the events a merge would join to others")
    exact: bool = Field(description="False if the count is judged from a sample")
    others: list[int] = Field(
        description=f"Up to {_MOST_OTHERS} events, not selected, that they would be joined to"
    )


@router.get("/doubles")
def get_doubles(asked: Annotated[DoublesParameters, Query()], catalog: TheCatalog) -> Doubles:
    """The unmerged doubles among the events that pass the filters, or of one event."""
    with catalog.database.one_moment(), refusing():
        if asked.event_id is not None:
            ids = catalog.event(asked.event_id).derived["event_id"].to_numpy()
        else:
            selection = catalog.browser.select(asked.filters(), **asked.under())
            ids = selection.columns.event_id[selection.mask]
        found = catalog.doubles_among(ids, quick=True)
    return Doubles(count=found.count, exact=found.exact, others=found.others[:_MOST_OTHERS])
