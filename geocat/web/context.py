"""What a route can ask for, as FastAPI dependencies."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Literal

from fastapi import Depends, Request

from geocat.catalog import Catalog
from geocat.web.jobs import JobQueue, JobState, Work


@dataclass(frozen=True)
class User:
    """Who is asking. The guard has let them in before any route runs."""

    name: str
    role: Literal["public", "reader", "editor"]
    account: str = ""  # tells a user from an earlier one of the same name


async def _catalog(request: Request) -> Catalog:
    return request.app.state.catalog


async def _jobs(request: Request) -> JobQueue:
    return request.app.state.jobs


async def _scratch(request: Request) -> Path:
    return request.app.state.scratch


async def _caller(request: Request) -> User:
    return request.state.user


TheCatalog = Annotated[Catalog, Depends(_catalog)]
Jobs = Annotated[JobQueue, Depends(_jobs)]
Scratch = Annotated[Path, Depends(_scratch)]  # a private folder, removed when the server stops
Caller = Annotated[User, Depends(_caller)]


async def _starter(jobs: Jobs, caller: Caller) -> Callable[[str, Work], JobState]:
    return partial(_start, jobs, caller)


def _start(jobs: JobQueue, owner: User, kind: str, work: Work) -> JobState:
    return jobs.start(kind, owner.name, work, owner.account)


StartJob = Annotated[Callable[[str, Work], JobState], Depends(_starter)]
