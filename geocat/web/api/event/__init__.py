"""One event: what is known of it, why it has its M, and people's decisions about it."""

from fastapi import APIRouter

from geocat.web.api.event import adding, deciding, reading

router = APIRouter()
router.include_router(reading.router)
router.include_router(deciding.router)
router.include_router(adding.router)
