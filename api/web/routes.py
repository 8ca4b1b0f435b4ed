"""Routes for the page. Its files hold no data and need no key, since the page is where a key is entered."""

from pathlib import Path
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.staticfiles import StaticFiles

from api.dependencies import SettingsDep
from api.web.policy import page_headers
from services.documents import Parameters
from services.importing.options import ImportOptions

# Python takes media types from the system, and Windows' registry may call a script text/plain, which no browser runs.
MEDIA_TYPES = {".js": "text/javascript; charset=utf-8", ".css": "text/css; charset=utf-8", ".woff2": "font/woff2"}

router = APIRouter(include_in_schema=False)
_files = StaticFiles(directory=Path(__file__).parent / "static")


@router.api_route("/", methods=["GET", "HEAD"])
async def page(request: Request, settings: SettingsDep) -> Response:
    return await static_file("index.html", request, settings)


@router.api_route("/static/{path:path}", methods=["GET", "HEAD"])
async def static_file(path: str, request: Request, settings: SettingsDep) -> Response:
    response = await _files.get_response(path, request.scope)
    response.headers.update(page_headers(settings.basemap_url))
    if media_type := MEDIA_TYPES.get(Path(path).suffix):
        response.headers["Content-Type"] = media_type
    return response


@router.get("/v1/page")
def page_settings(settings: SettingsDep) -> dict[str, Any]:
    """Under /v1, and so behind the key, because a background map's address may hold a token."""
    return {
        "basemap": {"url": settings.basemap_url, "attribution": settings.basemap_attribution},
        "parameters": Parameters().model_dump(),
        "import_options": ImportOptions.model_json_schema(),
    }
