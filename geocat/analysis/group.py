"""The events of a region, or of several, with the time over which their rate is taken."""

from dataclasses import dataclass

import pandas as pd

from geocat.analysis import doubts
from geocat.analysis.spans import Spans, in_all
from geocat.model.times import decimal_years


@dataclass
class Group:
    """With no covered time there is no rate, and all the events are kept for Mc and b."""

    events: pd.DataFrame  # those in the covered time
    total: int  # with those outside it
    covered: Spans
    remarks: list[str]

    @classmethod
    def of(cls, events: pd.DataFrame, of_regions: list[Spans]) -> "Group":
        """`of_regions` has the covered time of each region that the events lie in."""
        known = [one for one in of_regions if one]
        common = in_all(known)
        if not common:
            why = doubts.NOTHING_COMMON if known else doubts.NOT_COVERED
            return cls(events, len(events), common, [why])
        remarks = [doubts.COMMON_TIME] * (len(set(known)) > 1)
        remarks += [doubts.PART_UNCOVERED] * (len(known) < len(of_regions))
        kept = events[common.holds(decimal_years(events["time"]))]
        return cls(kept, len(events), common, remarks)
