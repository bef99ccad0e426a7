"""Lets in only the browser that was given the address, and only from the page itself."""

from __future__ import annotations

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_REFUSAL = "Open the address that `lsframework serve` printed. It is new each time that it starts."
_HEADERS = {
    "content-security-policy": "frame-ancestors 'none'",
    "cross-origin-resource-policy": "same-origin",
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
}


class Guard:
    """It wraps the whole application, so that no route or socket is outside it."""

    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self._app, self._token = app, token
        self._hosts = {f"127.0.0.1:{port}", f"localhost:{port}"}
        # Browsers share cookies between ports, so each server's has a name and value of its own.
        self._cookie, self._pass = f"lsframework-{port}", secrets.token_urlsafe(32)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        answer = None if scope["type"] == "lifespan" else self._answer(HTTPConnection(scope))
        if answer and scope["type"] == "websocket":
            # A socket that is closed before it is accepted gets 403.
            await send({"type": "websocket.close"})
        else:
            await (answer or self._app)(scope, receive, with_headers)

    def _answer(self, request: HTTPConnection) -> Response | None:
        """None where the request may go on to the page."""
        host = request.headers.get("host")
        if host in self._hosts and request.headers.get("origin") in (None, f"http://{host}"):
            if _same(request.query_params.get("token"), self._token):
                welcome = RedirectResponse("/", status_code=303)
                welcome.set_cookie(self._cookie, self._pass, httponly=True, samesite="lax")
                return welcome
            if _same(request.cookies.get(self._cookie), self._pass):
                return None
        return PlainTextResponse(_REFUSAL, status_code=403)


def _same(given: str | None, secret: str) -> bool:
    return secrets.compare_digest((given or "").encode(errors="replace"), secret.encode())
