"""What the server refuses, in the caller's language.

The triggers speak English to every client, and released migrations cannot change. So geocat
knows their sentences by shape, and says them again.
"""

import re

import psycopg

from geocat.common.errors import GeocatError
from geocat.common.messages import marked, tr

_FAULTS_OF_A_LAYER = (
    marked("overlaps {other} around {place}"),
    marked("lies outside its region {region} around {place}"),
    marked("is a zone of {region}, and there is no such region"),
    marked("is gone, but the rule set in use needs this region"),
    marked("is gone, but the rule set in use needs this zone"),
)
_RAISED = (
    marked("regions cannot be truncated"),
    marked("Use DELETE, which is recorded."),
    marked("regions must be edited at the isolation level READ COMMITTED"),
    marked('"{code}": a code must be one word with no comma'),
    marked("{code}: has no outline"),
    marked("{code}: is not in degrees of longitude and latitude; are the axes swapped?"),
    marked("{code}: invalid outline: self-intersection at {place}"),
    marked("{code}: invalid outline: ring self-intersection at {place}"),
    marked("{code}: invalid outline: too few points in geometry component at {place}"),
    marked("{code}: invalid outline: hole lies outside shell at {place}"),
    marked("{code}: invalid outline: holes are nested at {place}"),
    marked("{code}: invalid outline: nested shells at {place}"),
    marked("{code}: invalid outline: interior is disconnected at {place}"),
    marked("{code}: invalid outline: {reason} at {place}"),
    marked("Change neighbours, and a region and its zones, in one transaction."),
    marked("the layer {layer} is in use, and cannot be left empty"),
    marked("the role {role} was not created"),
    marked("an outline needs a code, which rules call it by"),
    marked("the catalogue has not been declustered yet"),
    marked("the catalogue has changed since it was declustered"),
    marked("To decluster it as it is now: {command}"),
)
# The commonest of PostgreSQL's own. The rest stay in the server's language.
_OF_THE_SERVER = (
    marked('syntax error at or near "{text}"'),
    marked("syntax error at end of input"),
    marked('relation "{name}" does not exist'),
    marked('column "{name}" does not exist'),
    marked('Perhaps you meant to reference the column "{name}".'),
    marked("permission denied for table {name}"),
    marked("cannot execute {statement} in a read-only transaction"),
    marked("canceling statement due to statement timeout"),
    marked("canceling statement due to user request"),
)
_BAD_SHAPE = marked("an outline or a line is not valid; check that it does not cross itself")
_TOO_MANY = marked("the database has too many connections; try again shortly")
_LOST = marked("the connection to the database was lost; try again shortly")
# By the start of the SQLSTATE. The first that fits is taken.
_BY_CODE = {
    "08": _LOST,
    "57P": _LOST,
    "22003": marked("a number is too large or too small to be stored"),
    "22008": marked("a date or a time is out of range"),
    "22": marked("a value is not of a form that can be stored"),
    "23502": marked("a required value is missing"),
    "23503": marked("this refers to something that is gone, or is still in use"),
    "23505": marked("something with the same name or code is stored already"),
    "23": marked("a value is outside what the catalogue allows"),
    "25006": marked("the database is open for reading only"),
    "40": marked("this clashed with someone else's change; try again"),
    "42501": marked("this database login has no right to do this"),
    "53100": marked("The server's disk is full; tell its administrator."),
    "53200": marked("the database ran out of memory; ask for less"),
    "53300": _TOO_MANY,
    "54": marked("this is too large or too complex for the database"),
    "55P03": marked("someone else is changing the catalogue; try again shortly"),
}
# For errors that have no code, or share one. A failure to connect has none.
_BY_WORDS = {
    "too many clients|too many connections|remaining connection slots": _TOO_MANY,
    "statement timeout": marked("the database took too long, and the work was stopped"),
    "due to user request": marked("the work was cancelled"),
    "closed the connection|connection is (lost|closed)|consuming input failed": _LOST,
    "cannot contain NUL": marked("a NUL character cannot be stored"),
    "GEOS|TopologyException|(?i:geometry|lwgeom)|ring is not closed": _BAD_SHAPE,
}


class Overloaded(GeocatError):
    """There is no connection to spare just now."""

    status = 503

    def __init__(self, cause: str | None = None) -> None:
        super().__init__(cause or tr("the server is busy; try again in a few seconds"))
        self.headers = {"Retry-After": "5"}


def is_geocats_own(error: psycopg.Error) -> bool:
    """Whether one of geocat's triggers or functions raised it, in words meant for people."""
    first = (error.diag.message_primary or "").partition("\n")[0]
    return error.diag.source_function == "exec_stmt_raise" or bool(_said_again(first, _RAISED))


def is_overload(error: psycopg.Error) -> bool:
    return _kind(error) == _TOO_MANY


def plain_cause(error: psycopg.Error) -> str | None:
    """A sentence for the kinds of error that a user can cause or wait out."""
    kind = _kind(error)
    return tr(kind) if kind else None


def _kind(error: psycopg.Error) -> str | None:
    code, text = error.sqlstate or "", error.diag.message_primary or str(error)
    if code in ("", "57014", "XX000", "22023"):
        for words, sentence in _BY_WORDS.items():
            if re.search(words, text):
                return sentence
    return next((one for start, one in _BY_CODE.items() if code.startswith(start)), None)


def retold(text: str) -> str:
    """Lines from the server. One that geocat does not know stays as it is."""
    return "\n".join(map(_line, text.split("\n")))


def _line(line: str) -> str:
    if said := _said_again(line, _RAISED + _OF_THE_SERVER + _FAULTS_OF_A_LAYER):
        return said
    code, _, cause = line.partition(" ")
    said = _said_again(cause, _FAULTS_OF_A_LAYER)
    return f"{code} {said}" if said else line


def _said_again(line: str, sentences: tuple[str, ...]) -> str | None:
    for sentence in sentences:
        shape = re.sub(r"\\{(\w+)\\}", r"(?P<\1>.*)", re.escape(sentence))
        if found := re.fullmatch(shape, line):
            return tr(sentence, **found.groupdict())
    return None
