"""The copy of a rule set that a database keeps, beside the sets of today."""

import hashlib
import json
import re
from pathlib import Path

from geocat.common.errors import GeocatError
from geocat.common.messages import tr
from geocat.rules.loader import RulesLike, builtin_names, load_rules
from geocat.rules.priority import prefers_fuller
from geocat.rules.ruleset import RuleSet

IN_USE = "db"


class RulesChanged(GeocatError):
    """The set in use, or the catalogue, is not the one that a switch started from."""


def version_of(rules: RuleSet) -> str:
    """A short text that differs between any two sets that could give different M."""
    choice = rules.is_upgraded, prefers_fuller(rules.priorities)
    content = json.dumps([rules.name, rules.texts, *choice], sort_keys=True)
    return hashlib.sha256(content.encode()).hexdigest()[:16]


def require_version(in_use: RuleSet, version: str) -> None:
    if version_of(in_use) != version:
        raise RulesChanged(
            tr(
                "someone has changed the rules meanwhile, and {name} is now in use; "
                "compare again before you switch",
                name=in_use.name,
            )
        )


def means_in_use(rules: RulesLike | None) -> bool:
    """Whether this is the word for the stored set, and not the name of a rule file."""
    return rules == IN_USE and not Path(IN_USE).is_file()


def earlier_name(change: int) -> str:
    """The name of the set that was in use until this change of the history."""
    return f"before-{change}"


def replacing_change(rules: RulesLike | None) -> int | None:
    """The number in an `earlier_name`. None for anything else, such as a file of that name."""
    found = re.fullmatch(r"before-([0-9]{1,9})", rules) if isinstance(rules, str) else None
    return int(found[1]) if found and not Path(found[0]).is_file() else None


def upgrade_notes(stored: RuleSet) -> list[str]:
    """For a set that came through an upgrade: what has changed, and how to see the effect."""
    notes = [_older_magnitudes(stored)] if stored.is_upgraded else []
    if not prefers_fuller(stored.priorities):
        notes.append(
            tr(
                "note: of one agency's solutions, geocat now prefers the fuller, such as the one "
                "with a depth; this database still chooses as it did when it stored its rules"
            )
        )
    if not notes:
        return []
    new = stored.name if stored.name in builtin_names() else tr("YOUR_RULE_FILE")
    return [
        *notes,
        tr(
            "`geocat rules diff {stored} {new}` shows the effect, and `geocat rules use "
            "{new}` replaces the copy",
            stored=IN_USE,
            new=new,
        ),
    ]


def _older_magnitudes(stored: RuleSet) -> str:
    changed = [name for name, text in _builtin_texts(stored) if text != load_rules(name).texts[""]]
    news = (
        tr("the built-in rule set {name} has changed", name=changed[0])
        if changed
        else tr("the choice among an event's magnitudes has changed")
    )
    return tr(
        "note: {news} since this database stored its rules; M still follows the stored copy",
        news=news,
    )


def _builtin_texts(stored: RuleSet) -> list[tuple[str, str]]:
    """The stored text of the set and of each that it refers to, where it has a built-in name."""
    named = [
        (key.splitlines()[-1] if key else stored.name, text) for key, text in stored.texts.items()
    ]
    return [(name, text) for name, text in named if name in builtin_names()]
