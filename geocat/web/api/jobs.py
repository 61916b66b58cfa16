"""Following long work, cancelling it, and fetching the files that it wrote."""

from fastapi import APIRouter
from fastapi.responses import FileResponse

from geocat.common.messages import tr
from geocat.web.context import Caller, Jobs
from geocat.web.jobs import JobState
from geocat.web.refusals import NotFound

router = APIRouter(prefix="/jobs", tags=["jobs"])


@router.get("")
def list_jobs(jobs: Jobs, caller: Caller) -> list[JobState]:
    """Your recent jobs, newest first."""
    return [job.state() for job in jobs.of(caller.name, caller.account)]


@router.get("/{job_id}")
def get_job(job_id: str, jobs: Jobs, caller: Caller) -> JobState:
    """How far a job has come, and its result once it is done."""
    return jobs.find(job_id, caller.name, caller.account).state()


@router.delete("/{job_id}")
def cancel_job(job_id: str, jobs: Jobs, caller: Caller) -> JobState:
    """Stop a job. Unless it had already stored its work, nothing is changed."""
    job = jobs.find(job_id, caller.name, caller.account)
    job.cancel()
    return job.state()


@router.get("/{job_id}/files/{name:path}", response_class=FileResponse)
def get_job_file(job_id: str, name: str, jobs: Jobs, caller: Caller) -> FileResponse:
    """One of the files that a finished job lists."""
    path = jobs.find(job_id, caller.name, caller.account).files.get(name)
    if path is None:
        raise NotFound(tr("the job has no file {name!r}", name=name))
    return FileResponse(path, filename=path.name)
