"""The rule sets that a request can name: in use, once in use, built in, or proposed.

A proposed set is an upload or what the form made. It is kept only until the server stops.
"""

import json
import re
import secrets
import threading
from pathlib import Path
from typing import Annotated

from fastapi import UploadFile
from pydantic import Field

from geocat.catalog import Catalog
from geocat.common.errors import GeocatError, unknown
from geocat.common.messages import marked, tr
from geocat.model.encoding import decode
from geocat.rules import RuleSet, builtin_names
from geocat.rules.loader import RuleTexts
from geocat.rules.stored import IN_USE, replacing_change
from geocat.rules.toml_lines import references
from geocat.web.refusals import NotFound, TooLarge
from geocat.web.uploads import safe_name

SetId = Annotated[
    str,
    Field(
        max_length=60,
        description="`db` for the set in use, a built-in set's name, or the id of an earlier set, "
        "an upload or the form's result",
        examples=[IN_USE],
    ),
]
_MOST_FILES, _MOST_BYTES, _MOST_KEPT = 20, 1_000_000, 50
_UPLOAD = re.compile(r"upload-[0-9a-f]{32}")
_NUL = re.compile(r"(?<!\\)(\\\\)*\\(u0000|U00000000)")  # TOML allows it, and PostgreSQL does not
_keeping = threading.Lock()


def reference(set_id: str, scratch: Path) -> str | RuleTexts | None:
    """What `Catalog` takes for the set. It is never a path."""
    if set_id == IN_USE:
        return None
    if set_id in builtin_names() or replacing_change(set_id) is not None:
        return set_id
    if not _UPLOAD.fullmatch(set_id):
        raise NotFound(unknown(marked("rule set"), set_id, [IN_USE, *builtin_names()]))
    try:
        return RuleTexts(json.loads((scratch / "rules" / set_id).read_bytes()))
    except FileNotFoundError:
        raise NotFound(tr("the server no longer has this rule file; upload it again")) from None


def find(set_id: str, catalog: Catalog, scratch: Path) -> RuleSet:
    return catalog.rules(reference(set_id, scratch))


def keep(files: list[UploadFile], catalog: Catalog, scratch: Path) -> tuple[str, RuleSet]:
    """Check the files of one set, and keep their text under a new id."""
    if len(files) > _MOST_FILES or sum(file.size or 0 for file in files) > _MOST_BYTES:
        raise TooLarge(tr("a rule set may have {n} files, of 1 MB in all", n=_MOST_FILES))
    return keep_texts(RuleTexts(_main_first(_texts(files))), catalog, scratch)


def keep_texts(texts: RuleTexts, catalog: Catalog, scratch: Path) -> tuple[str, RuleSet]:
    rules = catalog.rules(texts)
    set_id, folder = f"upload-{secrets.token_hex(16)}", scratch / "rules"
    with _keeping:
        folder.mkdir(exist_ok=True)
        for old in sorted(folder.iterdir(), key=lambda path: -path.stat().st_mtime)[_MOST_KEPT:]:
            old.unlink()
        (folder / set_id).write_text(json.dumps(texts.files))
    return set_id, rules


def _texts(files: list[UploadFile]) -> dict[str, str]:
    texts: dict[str, str] = {}
    for file in files:
        name = safe_name(file.filename)
        if name in texts:
            raise GeocatError(tr("two files are named {name}", name=name))
        texts[name] = decode(file.file.read(), name).text
        if _NUL.search(texts[name]):
            raise GeocatError(tr("{name}: the character U+0000 is not allowed", name=name))
    return texts


def _main_first(texts: dict[str, str]) -> dict[str, str]:
    """The set's own file is the one that no other refers to."""
    named = {one for name, text in texts.items() for one, _ in references(text) if one != name}
    unnamed = [name for name in texts if name not in named]
    if len(unnamed) > 1:
        raise GeocatError(
            tr("{names} are separate rule sets; upload one at a time", names=", ".join(unnamed))
        )
    return {name: texts[name] for name in [*unnamed, *texts]}
