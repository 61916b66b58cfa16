"""The yearbook routes whose answers name users. These come before the routes that they call."""

from fastapi import APIRouter
from fastapi.responses import FileResponse

from geocat.common.files import stand_in_name
from geocat.common.messages import tr
from geocat.web.access.door import Unauthorized
from geocat.web.api import yearbook
from geocat.web.api.yearbook.manifest import MANIFEST
from geocat.web.api.yearbook.shelf import Edition
from geocat.web.context import Scratch

router = APIRouter(prefix="/api/yearbook/editions", include_in_schema=False)


@router.get("")
def list_editions(scratch: Scratch) -> list[Edition]:
    return [
        one.model_copy(update={"made_by": stand_in_name() or one.made_by})
        for one in yearbook.list_editions(scratch)
    ]


@router.get("/{edition}/zip")
def download_edition(edition: str, scratch: Scratch) -> FileResponse:
    return _for_users(yearbook.download_edition(edition, scratch))


@router.get(f"/{{edition}}/files/{MANIFEST}")
def get_manifest(edition: str, scratch: Scratch) -> FileResponse:
    return _for_users(yearbook.get_edition_file(edition, MANIFEST, scratch))


def _for_users(file: FileResponse) -> FileResponse:
    if stand_in_name():
        raise Unauthorized(tr("this file names the editors; sign in to get it"))
    return file
