"""Adding an event that no file has."""

from typing import Annotated, Any

from fastapi import APIRouter
from pydantic import BaseModel, ConfigDict, Field

from geocat.common.remarks import collected
from geocat.rules.explanation import value_in_words
from geocat.web.api.event.explanation import Place, place_of
from geocat.web.api.event.parameters import Ask, Reason, Values
from geocat.web.context import TheCatalog
from geocat.web.tables import rows_of

router = APIRouter(prefix="/events", tags=["decisions"])
_EXAMPLE = {"time": "2016-03-12 07:14:35.4", "latitude": 52.1, "longitude": 106.4, "Kp": "9,5"}


class Typed(BaseModel):
    model_config = ConfigDict(extra="forbid")

    values: Annotated[
        Values,
        Field(description="As in a correction, and `agency`. It needs `time`", examples=[_EXAMPLE]),
    ]


class Addition(Typed):
    reason: Reason
    ask: Ask = False


class Preview(BaseModel):
    values: dict[str, Any] = Field(description="Its row of `query`")
    region: Place | None
    zone: Place | None
    no_m: str | None = Field(description="Why there is no M")
    slips: list[str]
    doubles: dict[int, str] = Field(description="By id, the stored events that may be the same")


class Added(BaseModel):
    event_id: int
    change: int = Field(description="Undoing this change of the history takes the event back")
    values: dict[str, Any] = Field(description="Its row of `query`")
    warnings: list[str]


@router.post("/preview")
def preview_event(typed: Typed, catalog: TheCatalog) -> Preview:
    """The region and M that a new event would get, and what looks wrong. Nothing is stored."""
    new = catalog.decisions.preview_add(typed.values)
    (values,), layer = rows_of(new.table()), new.unified.layer
    return Preview(
        values=values,
        region=place_of(layer, values["region"]),
        zone=place_of(layer, values["zone"]),
        no_m=values["m_reason"] and value_in_words(values["m_reason"]),
        slips=new.slips,
        doubles=new.doubles,
    )


@router.post("", status_code=201)
def add_event(addition: Addition, catalog: TheCatalog) -> Added:
    """Store an event, as an import of its own."""
    decisions = catalog.decisions.questioning(addition.ask)
    with collected() as warnings:
        record = catalog.record(decisions.add(addition.values, addition.reason))
    return Added(
        event_id=record.event_id,
        change=max(one.change for one in record.typed.values()),
        values=rows_of(record.unified.table())[0],
        warnings=warnings,
    )
