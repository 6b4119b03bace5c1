"""Access control for the workbench's server. Any web site that the user visits can send requests to it too."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MOST_BYTES = 200_000  # of a request, which holds only edits and never a whole study

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data: blob:; style-src 'self' 'unsafe-inline'; "
    "frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Guard:
    """ASGI middleware that admits only the workbench's own page, and adds security headers to each response.

    It checks Host against DNS rebinding, Origin against cross-site requests, and a secret token. The token is the first
    part of every path, as a cookie would be sent to this computer's other ports as well.
    """

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token.encode()
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Answer one request, with a refusal or through the application."""

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = self._refusal(scope)
        await (PlainTextResponse(*refusal) if refusal else self._app)(scope, receive, with_headers)

    def _refusal(self, scope: Scope) -> tuple[str, int] | None:
        """Return the message and HTTP status with which to refuse a request, or None to admit it."""
        headers = Headers(scope=scope)
        host, length = headers.get("host"), headers.get("content-length", "0")
        if host not in self._hosts or headers.get("origin", f"http://{host}") != f"http://{host}":
            return "The workbench answers only its own page, on this computer.", 403
        if not secrets.compare_digest(f"{scope['path']}/".split("/")[1].encode(errors="replace"), self._token):
            return "Open the whole address that synth open printed.", 403
        if "transfer-encoding" in headers or not length.isdecimal() or int(length) > MOST_BYTES:
            return f"A request must state its size, which is at most {MOST_BYTES:,} bytes.", 413
        return None
