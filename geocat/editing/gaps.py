"""Gaps and slivers that an edit opens between neighbours."""

from geocat.common.messages import marked, tr
from geocat.editing.proposal import Fault
from geocat.regions import Layer
from geocat.regions.gaps import SLIVER_DEG, opened_gaps
from geocat.regions.measures import area_km2
from geocat.regions.rings import place_text

_CAUSES = {
    "gap": marked(
        "leaves a gap of {area:.6g} km² with {others} around {place}, where events "
        "would have no region"
    ),
    "sliver": marked(
        "leaves a sliver of {area:.6g} km² with {others} around {place}, where "
        "events would have no region"
    ),
}


def new_gaps(before: Layer, after: Layer) -> list[Fault]:
    """A warning for each place between regions that the edit leaves to none."""
    faults = []
    for gap, shares in opened_gaps(list(before.regions.geometry), list(after.regions.geometry)):
        named = sorted(((share, after.region_codes[n]) for share, n in shares), reverse=True)
        first, *others = (code for _, code in named)
        kind = "sliver" if 2 * gap.area / gap.length < SLIVER_DEG else "gap"
        cause = tr(
            _CAUSES[kind], area=area_km2(gap), others=", ".join(others), place=place_text(gap)
        )
        faults.append(Fault(kind, first, cause, blocks=False))
    return faults
