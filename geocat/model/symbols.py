"""The colour and size of each class of M, which every map shares."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from geocat.model.classes import Classes

# Steadily darker, so the classes keep their order for colour-blind readers and in grey.
_RAMP = ("#f9ee7e", "#fbb836", "#f37f22", "#d8473f", "#a02a63", "#5f136e", "#160b39")
_NO_M = "#c4c4c4"
_USUAL_INK = 15_000  # the sum of squared radii at which symbols have their plain size


@dataclass(frozen=True)
class Symbol:
    label: str
    colour: str
    radius: float  # in screen pixels


def ramp(count: int) -> list[str]:
    """
    >>> ramp(3)
    ['#f9ee7e', '#d8473f', '#160b39']
    """
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in _RAMP]).T
    steps = np.linspace(0, len(_RAMP) - 1, count)
    mixed = np.array([np.interp(steps, range(len(_RAMP)), channel) for channel in channels]).T
    return [f"#{bytes(map(round, colour)).hex()}" for colour in mixed]


def symbols(classes: Classes, m: ArrayLike) -> list[Symbol]:
    """One for each label of the classes, 'no M' last. The more events, the smaller they all are."""
    *labels, no_m = classes.labels()
    radii = np.append(np.geomspace(2.2, min(12, 4 + 2 * len(labels)), len(labels)), 2.2)
    ink = np.sum(radii[classes.index(m)] ** 2)
    radii = np.maximum(radii * np.clip((_USUAL_INK / max(ink, 1)) ** 0.2, 0.55, 1.35), 1.6)
    colours = [*ramp(len(labels)), _NO_M]
    return list(map(Symbol, [*labels, no_m], colours, radii.round(1).tolist()))


def event_symbols(events: pd.DataFrame, classes: Classes) -> tuple[list[Symbol], NDArray[np.intp]]:
    """The symbols, and each event's among them: by M, unless the table brings its own."""
    if "symbols" in events.attrs:
        return events.attrs["symbols"], events["symbol"].to_numpy()
    return symbols(classes, events["m"]), classes.index(events["m_exact"])
