"""Released import paths of the modules and names that have moved."""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "geocat.errors": "geocat.common.errors",
    "geocat.figures": "geocat.common.figures",
    "geocat.files": "geocat.common.files",
    "geocat.language": "geocat.common.language",
    "geocat.progress": "geocat.common.progress",
    "geocat.threads": "geocat.common.threads",
    "geocat.explain": "geocat.results.explain",
    "geocat.summary": "geocat.results.summary",
    "geocat.unified": "geocat.results.unified",
    "geocat.store.binaries": "geocat.postgres.binaries",
    "geocat.store.cluster": "geocat.postgres.cluster",
    "geocat.store.database": "geocat.postgres.database",
    "geocat.store.tcp": "geocat.postgres.tcp",
}


def moved_to(home: str, *names: str) -> Callable[[str], object]:
    """A `__getattr__` for a module whose released names now live in another."""

    def find(name: str) -> object:
        if name not in names:
            raise AttributeError(name)
        return getattr(import_module(home), name)

    return find


class OldNames:
    """A finder and loader for `sys.meta_path`."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, stand_in: ModuleType) -> None:
        # An import returns whatever is under the name once this has run.
        sys.modules[stand_in.__name__] = import_module(MOVED[stand_in.__name__])
