"""Browsers that have signed in. Sessions are kept in memory, and end with the server."""

import secrets
import time
from dataclasses import dataclass

from starlette.requests import HTTPConnection
from starlette.responses import Response

_LIFE_S, _MOST_FOR_A_USER = 14 * 24 * 3600, 100


@dataclass(frozen=True)
class Session:
    login: str | None  # None for the start-up token
    password_hash: str | None  # as it was then; another password ends the session
    began: float


class Sessions:
    def __init__(self) -> None:
        self._sessions: dict[str, Session] = {}

    def find(self, request: HTTPConnection) -> Session | None:
        session = self._sessions.get(request.cookies.get(_cookie_name(request), ""))
        return session if session and time.time() - session.began < _LIFE_S else None

    def begin(
        self,
        request: HTTPConnection,
        response: Response,
        login: str | None = None,
        password_hash: str | None = None,
    ) -> None:
        self._forget(request)
        own = [cookie for cookie, session in self._sessions.items() if session.login == login]
        for old in own[:-_MOST_FOR_A_USER]:
            del self._sessions[old]
        cookie = secrets.token_urlsafe()
        self._sessions[cookie] = Session(login, password_hash, time.time())
        set_cookie(request, response, _cookie_name(request), cookie, _LIFE_S)

    def end(self, request: HTTPConnection, response: Response) -> None:
        self._forget(request)
        set_cookie(request, response, _cookie_name(request), "", 0)

    def _forget(self, request: HTTPConnection) -> None:
        self._sessions.pop(request.cookies.get(_cookie_name(request), ""), None)


def _cookie_name(request: HTTPConnection) -> str:
    """Browsers share cookies between ports, and two servers must not sign each other out."""
    port = request.headers.get("host", "").rpartition(":")[2]
    return f"geocat-{port}" if port.isdecimal() else "geocat"


def set_cookie(
    request: HTTPConnection, response: Response, name: str, value: str, life_s: int, path: str = "/"
) -> None:
    is_tls = request.scope["scheme"] == "https"
    response.set_cookie(
        name, value, life_s, path=path, secure=is_tls, httponly=True, samesite="strict"
    )
