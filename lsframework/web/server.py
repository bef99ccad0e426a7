"""Puts the screens and routes together, and serves them on a socket."""

from __future__ import annotations

import socket
import threading
from pathlib import Path
from types import ModuleType

import uvicorn
from fastapi import FastAPI
from nicegui import ui

from lsframework.api.work.pricing import warm_up
from lsframework.api.work.session import Session
from lsframework.api.work.views import report_style
from lsframework.web import routes
from lsframework.web.frame import SCREENS, Frame
from lsframework.web.guard import Guard
from lsframework.web.screens import board, data, handover, next_period, orders, scenarios, solve

_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><path fill="#2563a8" '
    'd="M1 2h8v3H1zM5 6.5h10v3H5zM2 11h7v3H2z"/></svg>'
)
_GRACE_SECONDS = 2
_RECONNECT_SECONDS = 30.0


def serve(session: Session, listener: socket.socket, token: str) -> None:
    """Returns after Ctrl-C."""
    style = report_style() + (Path(__file__).parent / "assets/app.css").read_text(encoding="utf-8")
    ui.add_head_html(f"<style>{style}</style>", shared=True)
    screens = data, solve, board, orders, next_period, scenarios, handover
    for path, screen in zip(SCREENS, screens, strict=True):
        _add_screen(session, path, screen)
    app = FastAPI(openapi_url=None)
    app.include_router(routes.router(session))
    ui.run_with(
        app,
        title="lsframework",
        favicon=_ICON,
        dark=None,
        language="en-US",
        tailwind=False,
        binding_refresh_interval=None,
        reconnect_timeout=_RECONNECT_SECONDS,
        gzip_middleware_factory=None,
        show_welcome_message=False,
    )
    config = uvicorn.Config(
        Guard(app, listener.getsockname()[1], token),
        log_level="error",
        proxy_headers=False,
        timeout_graceful_shutdown=_GRACE_SECONDS,
    )
    threading.Thread(target=warm_up, daemon=True).start()
    uvicorn.Server(config).run(sockets=[listener])


def _add_screen(session: Session, path: str, screen: ModuleType) -> None:
    @ui.page(path, title=f"{SCREENS[path]} · lsframework", response_timeout=120)
    async def page() -> None:
        await Frame(session, path).open(screen.show)
