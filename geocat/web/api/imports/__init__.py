"""Importing: send a file, try it, store it; and the list of earlier imports."""

from fastapi import APIRouter

from geocat.web.api.imports import coverage, files, sources

router = APIRouter(tags=["import"])
router.include_router(files.router)
router.include_router(sources.router)
router.include_router(coverage.router)
