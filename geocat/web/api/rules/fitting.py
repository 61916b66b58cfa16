"""Fitting a relation between two scales. It only proposes a set; `/rules/use` stores it."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal

from fastapi import APIRouter
from pydantic import BaseModel, Field, FiniteFloat

from geocat.calibration import Calibration
from geocat.catalog import Catalog
from geocat.common.errors import GeocatError
from geocat.rules.loader import RuleTexts
from geocat.web.api.rules.kept import keep_texts
from geocat.web.context import Scratch, StartJob, TheCatalog
from geocat.web.filters import Word
from geocat.web.jobs import JobState
from geocat.web.tables import rows_of

router = APIRouter(prefix="/fit")


class Wanted(BaseModel):
    """Each has the meaning of the flag of `geocat calibrate`."""

    x: Word = Field(examples=["ML"])
    y: Word = Field(examples=["Mw"])
    method: Literal["ols", "orthogonal", "offset", "exponential", "two-segment"] = "orthogonal"
    weights: bool = False
    region: Word | None = None
    min_depth: FiniteFloat | None = None
    max_depth: FiniteFloat | None = None
    lang: Literal["en", "ru"] = Field("en", description="Of the figure")


@router.post("/preview", status_code=202)
def fit_a_rule(wanted: Wanted, catalog: TheCatalog, scratch: Scratch, start: StartJob) -> JobState:
    """Fit y on x over the stored earthquakes. The catalogue is not changed.

    The job's files are the figure. Its result has `fits`, `notes` and `warnings`, and either
    `rules`, an id that works as an upload's does, or `refusal`, why the fit can be no rule.
    """

    def work(folder: Path) -> dict[str, Any]:
        chosen = wanted.model_dump(include={"region", "min_depth", "max_depth"})
        result = catalog.calibrate(
            wanted.x, wanted.y, method=wanted.method, weights=wanted.weights, **chosen
        )
        for name in ("fit.png", "fit.pdf"):
            result.plot(folder / name, wanted.lang)
        answer = {"fits": rows_of(result.table), "notes": result.notes}
        try:
            set_id, warnings = _proposed(result, catalog, scratch)
        except GeocatError as error:
            return answer | {"warnings": result.warnings(), "refusal": str(error)}
        return answer | {"warnings": result.warnings() + warnings, "rules": set_id}

    return start("calibrate", work)


def _proposed(result: Calibration, catalog: Catalog, scratch: Path) -> tuple[str, list[str]]:
    with TemporaryDirectory(dir=scratch) as temporary:
        main = Path(temporary, "fitted.toml")
        warnings = result.write_rule(main)
        texts = {path.name: path.read_text("utf-8") for path in (main, *main.parent.iterdir())}
    return keep_texts(RuleTexts(texts), catalog, scratch)[0], warnings
