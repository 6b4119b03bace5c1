"""The workbench's HTTP server, which serves the page's files and its JSON API on the loopback interface only."""

import json
import os
import secrets
import socket
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route

from reports.html.explorer import plotly_script
from reports.text.flags import with_flags
from synthesis.errors import InputError
from workbench.api import ACTIONS, Api
from workbench.guard import Guard
from workbench.study_file import ChangedOnDiskError

_STATIC = Path(__file__).parent / "static"
_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}  # Windows' own may be wrong


def serve(api: Api, port: int, ready: Callable[[str], None]) -> None:
    """Serve until Ctrl-C. `ready` is called with the page's address once it can be opened. Port 0 is any free one."""
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except (OSError, OverflowError) as error:
        cause = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else "there is no such port"
        raise InputError(f"the port {port} can't be used ({cause}). Choose another, or give none.", "--port") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # else each response waits 40 ms for an ACK
    token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
    sys.setswitchinterval(1e-3)  # below Python's 5 ms, so that a slow request delays a quick one less
    app = Guard(Starlette(routes=[Mount(f"/{token}", routes=_routes(api))]), token, port)
    config = uvicorn.Config(
        app, log_level="error", lifespan="off", ws="none", proxy_headers=False, timeout_graceful_shutdown=1
    )
    ready(f"http://127.0.0.1:{port}/{token}/")
    uvicorn.Server(config).run([listener])


def _routes(api: Api) -> list[Route]:
    """Return the routes of the static files and of the API's actions."""
    files = {file.name: file for file in _STATIC.iterdir()}
    plotly = cache(plotly_script)

    def static(request: Request) -> Response:
        name = request.path_params.get("name", "index.html")
        if name == "plotly.js":
            return Response(plotly(), media_type=_MEDIA_TYPES[".js"])
        if name not in files:
            return PlainTextResponse("There is no such file.", 404)
        return Response(files[name].read_bytes(), media_type=_MEDIA_TYPES[files[name].suffix])

    async def act(request: Request) -> Response:
        """Run one action. Bad input in a study is an ordinary response, which the page shows."""
        try:
            asked = json.loads(await request.body())
        except (ValueError, RecursionError):
            asked = None
        if (action := request.path_params["action"]) not in ACTIONS or not isinstance(asked, dict):
            return PlainTextResponse("The workbench does not know this request.", 400)
        try:
            return JSONResponse(await run_in_threadpool(getattr(api, action), asked))
        except InputError as error:
            return JSONResponse({"error": with_flags(str(error)), "changed": isinstance(error, ChangedOnDiskError)})

    return [Route("/", static), Route("/api/{action}", act, methods=["POST"]), Route("/{name}", static)]
