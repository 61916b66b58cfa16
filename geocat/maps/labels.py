"""Placing names on a printed map so that none collide."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import Stroke
from matplotlib.text import Text
from matplotlib.transforms import Bbox
from numpy.typing import NDArray

_MOST_HIDDEN = 25  # epicentres under a name that the map can do without
_AROUND = [(1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1), (0, 1), (0, -1)]


class Labeller:
    """Works in display units. Earlier labels keep their places; one with no room is left out."""

    def __init__(self, axes: Axes, epicentres: NDArray[np.float64]) -> None:
        self.axes, self.taken = axes, list[Bbox]()
        self.point = axes.figure.dpi / 72
        self.epicentres = axes.transData.transform(epicentres)

    def reserve(self, place: Sequence[float], radius: float) -> None:
        centre, reach = self.axes.transData.transform(place), radius * self.point
        self.taken.append(Bbox([centre - reach, centre + reach]))

    def is_free(self, place: Sequence[float]) -> bool:
        centre = self.axes.transData.transform(place)
        return not Bbox([centre, centre]).padded(2 * self.point).count_overlaps(self.taken)

    def beside(
        self, place: Sequence[float], radius: float, words: str, far: bool = False, **look: Any
    ) -> bool:
        """Label a symbol. With `far`, the label stands off, on a line."""
        text, half = self._measured(words, look)
        anchor = self.axes.transData.transform(place)
        gaps = [radius + gap for gap in ((6, 14, 26, 42) if far else (1.5,))]
        steps = [(np.array(way), gap) for gap in gaps for way in _AROUND]
        centres = [
            anchor + way * (half + 1 + gap * self.point / np.hypot(*way)) for way, gap in steps
        ]
        chosen = self._settle(text, half, centres, [gap / 6 for _, gap in steps], needed=far)
        if chosen is not None and far:
            way = steps[chosen][0]
            ends = [
                anchor + way / np.hypot(*way) * radius * self.point,
                centres[chosen] - way * half,
            ]
            line = self.axes.transData.inverted().transform(ends)
            self.axes.plot(*line.T, color="black", linewidth=0.4, zorder=8)
        return chosen is not None

    def within(
        self,
        places: NDArray[np.float64],
        costs: Sequence[float],
        room: float,
        words: str,
        **look: Any,
    ) -> None:
        """Label an area at the cheapest of some places, if `room`, in map units, allows."""
        text, half = self._measured(words, look)
        if half[1] > room * self.axes.transData.get_affine().get_matrix()[1, 1]:
            places, costs = places[:0], []
        self._settle(text, half, list(self.axes.transData.transform(places)), costs)

    def _measured(self, words: str, look: dict[str, Any]) -> tuple[Text, NDArray[np.float64]]:
        text = self.axes.text(0, 0, words, ha="center", va="center", zorder=9, **look)
        return text, np.array(text.get_window_extent().size) / 2

    def _settle(
        self,
        text: Text,
        half: Any,
        centres: Sequence[Any],
        costs: Sequence[float],
        needed: bool = False,
    ) -> int | None:
        frame, options = self.axes.bbox.padded(-2 * self.point), []
        for position, (centre, cost) in enumerate(zip(centres, costs, strict=True)):
            box = Bbox([centre - half, centre + half])
            if (
                frame.contains(*box.min)
                and frame.contains(*box.max)
                and not box.count_overlaps(self.taken)
            ):
                hidden = box.padded(2 * self.point).count_contains(self.epicentres)
                if hidden <= _MOST_HIDDEN or needed:
                    options.append((cost + 3 * np.sqrt(hidden), position))
        if not options:
            text.remove()
            return None
        _, best = min(options)
        self.taken.append(Bbox([centres[best] - half, centres[best] + half]).padded(self.point))
        text.set_position(tuple(self.axes.transData.inverted().transform(centres[best])))
        # The halo is a copy, since text with an effect would become outlines in a PDF.
        halo = self.axes.text(*text.get_position(), text.get_text(), zorder=8.5)
        halo.update_from(text)
        halo.set_path_effects([Stroke(linewidth=1.8, foreground="white")])
        return best
