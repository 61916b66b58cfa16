"""Comparing words that were typed on two keyboards."""

import re
import unicodedata

_LOOKALIKES = str.maketrans("АВСЕЁНКМОРТХУавсеёнкмортху", "ABCEEHKMOPTXYabceehkmoptxy")
DASHES = "−–—‐‑‒"


def latinised(text: str) -> str:
    """Replace the Cyrillic letters that look Latin.

    >>> latinised("КС") == "KC"
    True
    """
    return unicodedata.normalize("NFKC", text).translate(_LOOKALIKES)


def skeleton(text: str) -> str:
    """A key that ignores case, punctuation and lookalike letters.

    >>> skeleton("Depth_km") == skeleton("DЕРТН, km")
    True
    """
    return re.sub(r"[\W_]+", "", latinised(text).casefold())
