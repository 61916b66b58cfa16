"""Doing a write once, however often it is sent. A repeat gets the first one's answer."""

import asyncio
import time
from copy import deepcopy
from dataclasses import dataclass, field

from starlette.datastructures import Headers
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from geocat.common.errors import GeocatError
from geocat.common.messages import tr
from geocat.web.access.settings import MB

_MOST_KEPT, _MOST_BYTES, _LONGEST_KEY = 10_000, 32 * MB, 200


class OutcomeUnknown(GeocatError):
    status = 410

    def __init__(self) -> None:
        super().__init__(
            tr("the server no longer knows whether this was stored; look in the history")
        )


@dataclass
class _Write:
    address: tuple[str, str, bytes]
    began: float = field(default_factory=time.monotonic)
    ended: asyncio.Event = field(default_factory=asyncio.Event)
    answer: list[Message] = field(default_factory=list)  # empty if it ended without one
    size: int = 0


class Repeats:
    """For writes with an `Idempotency-Key`. Used from the event loop alone, behind the guard.

    A repeat may say in `Geocat-First-Sent` how many seconds ago it was first sent. It is refused
    if the server does not remember that far back, as after a restart.
    """

    def __init__(self, app: ASGIApp) -> None:
        self.app = app
        self._writes: dict[tuple[str, str], _Write] = {}
        self._remembers_since = time.monotonic()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["method"] in ("GET", "HEAD"):
            return await self.app(scope, receive, send)
        request = HTTPConnection(scope)
        user, given = request.state.user, request.headers.get("idempotency-key")
        if not (user and user.role == "editor" and given):
            return await self.app(scope, receive, send)
        key, address = (user.name, given), (scope["method"], scope["path"], scope["query_string"])
        while (first := self._writes.get(key)) and not first.ended.is_set():
            await first.ended.wait()
        if len(given) > _LONGEST_KEY or (first and first.address != address):
            raise GeocatError(tr("each write needs a short Idempotency-Key of its own"))
        if first is None:
            self._require_memory(request.headers.get("geocat-first-sent", ""))
            first = self._writes[key] = _Write(address)
            await self._run(key, first, scope, receive)
        if not first.answer:
            raise OutcomeUnknown
        for message in deepcopy(first.answer):  # the layers outside change them in place
            await send(message)

    def _require_memory(self, age: str) -> None:
        try:
            first_sent = time.monotonic() - float(age)
        except ValueError:
            return
        if first_sent < self._remembers_since:
            raise OutcomeUnknown

    async def _run(
        self, key: tuple[str, str], write: _Write, scope: Scope, receive: Receive
    ) -> None:
        answer: list[Message] = []

        async def keep(message: Message) -> None:
            answer.append(message)

        try:
            await self.app(scope, receive, keep)
            write.answer, write.size = answer, sum(len(one.get("body", b"")) for one in answer)
            if _is_refusal(answer[0]):  # nothing was done, so a repeat may try afresh
                del self._writes[key]
        finally:
            write.ended.set()
            self._forget_oldest()

    def _forget_oldest(self) -> None:
        size = sum(one.size for one in self._writes.values())
        for key, old in list(self._writes.items()):
            if len(self._writes) <= _MOST_KEPT and size <= _MOST_BYTES:
                break
            if old.ended.is_set():
                size -= self._writes.pop(key).size
                self._remembers_since = max(self._remembers_since, old.began)


def _is_refusal(start: Message) -> bool:
    return 400 <= start["status"] < 500 or "retry-after" in Headers(raw=start["headers"])
