"""Serves the page and its API, on loopback only."""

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
from workbench.bench import ChangedOnDiskError
from workbench.guard import Guard

_STATIC = Path(__file__).parent / "static"
_KINDS = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}  # Windows' own table may be wrong


def serve(api: Api, port: int, ready: Callable[[str], None]) -> None:
    """Until Ctrl-C. `ready` is told the address, once it can be opened. The port 0 is any that is free."""
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except (OSError, OverflowError) as error:
        cause = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else "there is no such port"
        raise InputError(f"the port {port} can't be used ({cause}). Choose another, or give none.", "--port") from None
    listener.setsockopt(
        socket.IPPROTO_TCP, socket.TCP_NODELAY, 1
    )  # else each answer waits 40 ms for an acknowledgement
    token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
    sys.setswitchinterval(1e-3)  # so that a slow answer's thread holds a quick one up less
    app = Guard(Starlette(routes=[Mount(f"/{token}", routes=_routes(api))]), token, port)
    config = uvicorn.Config(
        app, log_level="error", lifespan="off", ws="none", proxy_headers=False, timeout_graceful_shutdown=1
    )
    ready(f"http://127.0.0.1:{port}/{token}/")
    uvicorn.Server(config).run([listener])


def _routes(api: Api) -> list[Route]:
    files = {file.name: file for file in _STATIC.iterdir()}
    plotly = cache(plotly_script)

    def static(request: Request) -> Response:
        name = request.path_params.get("name", "index.html")
        if name == "plotly.js":
            return Response(plotly(), media_type=_KINDS[".js"])
        if name not in files:
            return PlainTextResponse("There is no such file.", 404)
        return Response(files[name].read_bytes(), media_type=_KINDS[files[name].suffix])

    async def act(request: Request) -> Response:
        """Bad input in a study is an ordinary answer, which the page shows."""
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
