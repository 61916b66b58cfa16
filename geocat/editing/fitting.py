"""Typed outlines laid over a layer, with their neighbours and zones made to fit."""

from collections.abc import Sequence

from geocat.common.messages import tr
from geocat.editing.overlay import layer_faults
from geocat.editing.proposal import EditOptions, Outline, Proposal, propose
from geocat.editing.rows import by_code, layer_of, shape_of, solid
from geocat.regions import Layer
from geocat.regions.layer import BORDER_MARGIN


def laid_over(
    draft: Layer, rows: Sequence[Outline], options: EditOptions, fit: bool = False
) -> Proposal:
    """What `apply` would make of a draft.

    With `fit`, a zone among the rows is cut to its region, and land that an outline gives up
    goes to the neighbour across that border, if there is just one.
    """
    proposal = propose(draft, rows, options)
    if fit and not proposal.faults:
        codes = {draft.code_of(row["code"]) for row in rows}
        proposal.after = _fitted(draft, proposal, codes)
    proposal.faults += layer_faults(proposal.after)
    return proposal


def _fitted(draft: Layer, proposal: Proposal, codes: set[str]) -> Layer:
    old, new = by_code(draft), by_code(proposal.after)
    for code in sorted(codes & set(new)):
        outline = new[code]
        if region := new.get(outline["parent"]):
            inside = solid(outline["geometry"] & region["geometry"])
            outline["geometry"] = outline["geometry"] if inside.is_empty else inside
        siblings = [
            other
            for other in new.values()
            if other["parent"] == outline["parent"] and other["code"] not in codes
        ]
        kept = outline["geometry"].buffer(BORDER_MARGIN, join_style="mitre")
        for piece in solid(shape_of(old, code) - outline["geometry"]).geoms:
            former_border = piece.boundary - kept
            for other in siblings:
                around = other["geometry"].buffer(2 * BORDER_MARGIN, join_style="mitre")
                if not former_border.is_empty and (former_border - around).length < 1e-6:
                    other["geometry"] = solid(other["geometry"] | piece)
                    proposal.notes.append(
                        tr("{other} gets what {code} gives up", other=other["code"], code=code)
                    )
                    break
    return layer_of(draft.name, new)
