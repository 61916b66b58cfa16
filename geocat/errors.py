"""What geocat raises, and the wording that its messages share."""

from collections.abc import Iterable
from difflib import get_close_matches


class GeocatError(Exception):
    """A refusal. The message names the cause and is fit to show to a user."""


class GeocatWarning(UserWarning):
    """The work was done, but something was left out or assumed."""


def unknown(kind: str, name: object, allowed: Iterable[str]) -> str:
    """Word a message about a name that is not among the allowed ones.

    >>> unknown("region", "baykal", ["arctic", "baikal"])
    "unknown region 'baykal' (did you mean 'baikal'?); choose from: arctic, baikal"
    """
    choices = list(allowed)
    close = get_close_matches(str(name), choices, n=1)
    hint = f" (did you mean {close[0]!r}?)" if close else ""
    return f"unknown {kind} {name!r}{hint}; choose from: {', '.join(choices) or 'none'}"


def counted(number: int, noun: str) -> str:
    """
    >>> counted(1, "row"), counted(5103, "row")
    ('1 row', '5103 rows')
    """
    return f"{number} {noun}{'' if number == 1 else 's'}"


def listed(items: Iterable[object], most: int = 5) -> str:
    """
    >>> listed(range(7))
    '0, 1, 2, 3, 4 and 2 more'
    """
    every = list(items)
    rest = f" and {len(every) - most} more" if len(every) > most else ""
    return ", ".join(map(str, every[:most])) + rest
