"""A text table that is read a part at a time, in bounded memory."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from geocat.common import progress
from geocat.common.errors import GeocatError
from geocat.common.messages import tr
from geocat.formats import limits
from geocat.formats.options import ReadOptions
from geocat.formats.table import delimited
from geocat.formats.table.assemble import assemble
from geocat.formats.table.repeats import parted_repeats
from geocat.formats.table.survey import Counts, Survey
from geocat.model.bulletin import Bulletin, Source, joined

_MOST_READINGS = 5  # an answer rests on at most two others
Result = TypeVar("Result")


class ReadAgain(Exception):
    """The parts so far rest on a wrong guess about a column. Drop them, and ask again."""


class LargeTable:
    """`blocks` gives the text as runs of whole lines, and adds its notes to the list it is given.

    The source's notes and rejects are complete once all the parts have been read.
    """

    def __init__(
        self,
        source: Source,
        blocks: Callable[[list[str]], Iterator[str]],
        layout: delimited.Layout,
        options: ReadOptions,
    ) -> None:
        self.sources, self._blocks, self._layout, self._options = [source], blocks, layout, options
        source.options = options.given()
        self._totals: Counts | None = None
        self._readings = 0
        self._uncut: set[int] = set()  # the parts that must be read with the next
        self._own_notes: set[str] = set()
        self.lines = 0
        digest, trailing = hashlib.sha256(), ""
        for block in blocks(source.notes):
            limits.check_line_lengths(block, source.name, self.lines)
            self.lines += block.count("\n") + 1
            text = trailing + block
            kept = text.rstrip()
            digest.update(kept.encode())
            trailing = text[len(kept) :] + "\n"
        source.digest = digest.hexdigest()

    def parts(self) -> Iterator[Bulletin]:
        """The table's events in order. May end in ReadAgain."""
        (source,) = self.sources
        found = replace(source, notes=[], rejects=[], joined_rows=0)
        survey = Survey(in_parts=True, totals=self._totals)
        events = 0
        with progress.step(tr("reading rows"), self.lines) as step:
            for start, body, survey.is_last_part in self._joined_bodies():
                grid = delimited.separated_grid(body, start, found, self._layout, survey)
                part = assemble(grid, self._options)
                events, step.done = events + len(part), start
                if not survey.has_wavered():
                    yield part
        self._totals = survey.counts
        parted = parted_repeats(survey.fingerprints)
        if parted and not self._uncut:
            self._uncut = parted
            raise ReadAgain
        if not survey.was_right():
            self._readings += 1
            if self._readings == _MOST_READINGS:
                raise GeocatError(tr("{name}: changed while it was being read", name=source.name))
            raise ReadAgain
        if not events:
            part.without_rejected([])
        others = [note for note in source.notes if note not in self._own_notes]
        self._own_notes = set(found.notes)
        vars(source).update(vars(found), notes=list(dict.fromkeys([*others, *found.notes])))

    def through(self, use: Callable[[Iterator[Bulletin]], Result]) -> Result:
        """`use` of the parts, called afresh if the table must be read again."""
        while True:
            with suppress(ReadAgain):
                return use(self.parts())

    def whole(self) -> Bulletin:
        bulletin = self.through(lambda parts: joined(list(parts)))
        return replace(bulletin, origins=bulletin.origins.assign(source=0), sources=self.sources)

    def _joined_bodies(self) -> Iterator[tuple[int, str, bool]]:
        """Like `_bodies`, with the rows of one solution in one part, and whether it is the last."""
        held: list[tuple[int, str]] = []
        for number, body in enumerate(self._bodies()):
            if held and number - 1 not in self._uncut:
                yield held[0][0], "\n".join(text for _, text in held), False
                held = []
            held.append(body)
        yield held[0][0], "\n".join(text for _, text in held), True

    def _bodies(self) -> Iterator[tuple[int, str]]:
        """Runs of whole rows below the header, each with the number of lines above it."""
        start, waiting = self._layout.start, None
        for block in self._blocks([]):
            if waiting is None:
                waiting = "".join(block.split("\n", start)[start:])
                continue
            body, rest = delimited.whole_rows(waiting, self._layout.separator)
            if body is not None:
                yield start, body
                start += body.count("\n") + 1
            waiting = "\n".join([*rest, block])
        yield start, waiting or ""
