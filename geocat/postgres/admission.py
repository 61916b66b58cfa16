"""Capping how many of a server's requests hold database connections at once."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar

from geocat.postgres.refusals import Overloaded

_present: ContextVar["Admission | None"] = ContextVar("admission", default=None)


class Quota:
    """So many requests at once. Another waits for `wait_s`, and is then refused."""

    def __init__(self, size: int, wait_s: float) -> None:
        self._free, self._wait_s = threading.BoundedSemaphore(size), wait_s

    @contextmanager
    def taken(self) -> Iterator[None]:
        if not self._free.acquire(timeout=self._wait_s):
            raise Overloaded
        try:
            yield
        finally:
            self._free.release()


class Admission:
    """One request's share of each quota, which it has while any of its transactions is open.

    A transaction within another never waits, so requests cannot deadlock on the cap. With `keeps`,
    the share lasts to the end of `applied`, so a write is never refused between two transactions.
    """

    def __init__(self, quotas: Sequence[Quota] = (), keeps: bool = False) -> None:
        self._quotas, self._keeps = quotas, keeps
        self._open = 0
        self._shares: ExitStack | None = None
        self._entering, self._counting = threading.Lock(), threading.Lock()

    @contextmanager
    def applied(self) -> Iterator[None]:
        """To the block, and to the threads that copy its context."""
        token = _present.set(self)
        try:
            yield
        finally:
            _present.reset(token)
            self._keeps = False
            self._count(0)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self._count(1)
        try:
            with self._entering, ExitStack() as shares:
                if self._shares is None:
                    for quota in self._quotas:
                        shares.enter_context(quota.taken())
                    self._shares = shares.pop_all()
            yield
        finally:
            self._count(-1)

    def _count(self, more: int) -> None:
        with self._counting:
            self._open += more
            if self._shares and not (self._open or self._keeps):
                self._shares.close()
                self._shares = None


@contextmanager
def admitted() -> Iterator[None]:
    """Around a transaction. Outside a request, as in a command or a program, there is no cap."""
    with (_present.get() or Admission()).transaction():
        yield
