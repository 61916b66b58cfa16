"""Knowing whether work that was cut short had already stored something."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Event
from typing import Any

import psycopg
from psycopg.pq import TransactionStatus

_HAS_WRITTEN = "SELECT txid_current_if_assigned() IS NOT NULL"
_stored: ContextVar[Event | None] = ContextVar("stored", default=None)


@contextmanager
def telling_of_writes(stored: Event) -> Iterator[None]:
    """Set `stored` once a transaction in the block has written, and has been committed."""
    token = _stored.set(stored)
    try:
        yield
    finally:
        _stored.reset(token)


@contextmanager
def committing(raw: psycopg.Connection[Any], is_reader: bool) -> Iterator[None]:
    """Around a commit. A reader writes only temporary tables, which do not count."""
    stored = None if is_reader else _stored.get()
    is_open = raw.info.transaction_status == TransactionStatus.INTRANS
    has_written = stored and is_open and raw.execute(_HAS_WRITTEN).fetchall()[0][0]
    yield
    if stored and has_written:
        stored.set()
