"""Slowing down the guessing of passwords."""

import math
import time
from collections.abc import Callable

from geocat.common.errors import GeocatError
from geocat.common.messages import tr

_FREE_TRIES, _FREE_TRIES_IN_ALL = 5, 30
_FIRST_WAIT_S, _LONGEST_WAIT_S, _MEMORY_S, _MOST_REMEMBERED = 5, 300, 900, 50_000
_Source = tuple[str | None, str | None]  # an address and a name; None stands for any


class Throttled(GeocatError):
    status = 429

    def __init__(self, seconds: int) -> None:
        super().__init__(tr("too many failed sign-ins; try again in {n} s", n=seconds))
        self.headers = {"Retry-After": str(seconds)}


class Throttle:
    """Each failure past the free ones doubles the wait, during which nothing is checked.

    Failures count for a name at an address, and more leniently for the name and for the address
    alone, so that changing either does not help. A token has no name. Where the user has signed in
    from before, which is `is_known`, only the failures for her name from there hold her back.
    """

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._failures: dict[_Source, tuple[int, float]] = {}  # how many, and when last

    def check(self, address: str, name: str | None, is_known: bool = False) -> None:
        sources = _sources(address, name)[: 1 if is_known else None]
        wait = max(self._wait(source, free) for source, free in sources)
        if wait > 0:
            raise Throttled(math.ceil(wait))

    def fail(self, address: str, name: str | None) -> None:
        now = self._clock()
        for source, _ in _sources(address, name):
            count, last = self._failures.pop(source, (0, now))
            self._failures[source] = (count + 1 if now - last < _MEMORY_S else 1, now)
        while len(self._failures) > _MOST_REMEMBERED:
            del self._failures[next(iter(self._failures))]

    def forgive(self, address: str, name: str) -> None:
        self._failures.pop((address, name), None)

    def _wait(self, source: _Source, free: int) -> float:
        count, last = self._failures.get(source, (0, 0))
        if count < free:
            return 0
        wait = min(_FIRST_WAIT_S * 2 ** min(count - free, 10), _LONGEST_WAIT_S)
        return last + wait - self._clock()


def _sources(address: str, name: str | None) -> list[tuple[_Source, int]]:
    if name is None:
        return [((address, ""), _FREE_TRIES_IN_ALL)]
    return [
        ((address, name), _FREE_TRIES),
        ((address, None), _FREE_TRIES_IN_ALL),
        ((None, name), _FREE_TRIES_IN_ALL),
    ]
