"""Open a page in which to do the week's planning."""

from __future__ import annotations

import argparse
import contextlib
import importlib.util
import secrets
import socket
import threading
import webbrowser
from pathlib import Path

from lsframework.basics.errors import InputError
from lsframework.basics.terminal import say

_LOOPBACK = "127.0.0.1"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "input", metavar="INPUT", nargs="?", type=Path, help="an instance to load, or a work folder"
    )
    parser.add_argument(
        "--folder",
        type=Path,
        help="where the work is kept (default: INPUT-work, or lsframework-work)",
    )
    parser.add_argument("--port", metavar="N", type=int, default=0, help="default: any free one")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")


def run(arguments: argparse.Namespace) -> int:
    if importlib.util.find_spec("nicegui") is None:
        raise InputError(
            "the page needs the extra 'web': run pip install 'lsframework[web]', "
            "or in a clone pip install '.[web]'"
        )
    from lsframework.api.work import sources
    from lsframework.api.work.folder import is_work
    from lsframework.api.work.session import Session, folder_for

    given = arguments.input
    if given and is_work(given) and arguments.folder:
        raise InputError(f"{given}: it is a work folder itself, so leave out --folder")
    files = sources.of_path(given) if given and not is_work(given) else None
    with (
        _listener(arguments.port) as listener,
        contextlib.closing(Session(arguments.folder or folder_for(given))) as session,
    ):
        if files is not None:
            session.open(files)
        token = secrets.token_urlsafe(32)
        address = f"http://{_LOOPBACK}:{listener.getsockname()[1]}/?token={token}"
        print(address, flush=True)
        say(f"Your work is saved as you go, in {session.folder.root}. Ctrl-C ends the page.")
        if not arguments.no_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        with contextlib.suppress(KeyboardInterrupt):
            from lsframework.web.server import serve

            serve(session, listener, token)
    return 0


def _listener(port: int) -> socket.socket:
    try:
        return socket.create_server((_LOOPBACK, port))
    except (OSError, OverflowError):
        raise InputError(f"--port: {port} is in use or not allowed; choose another") from None
