"""The borders of regions and zones: seeing them, trying an edit, storing it and going back."""

from fastapi import APIRouter

from geocat.web.api.borders import outlines, routes

router = APIRouter()
router.include_router(routes.router)
router.include_router(outlines.router)
