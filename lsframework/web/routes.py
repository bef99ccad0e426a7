"""What the browser fetches or sends by plain HTTP: uploads, downloads and the board's view."""

from __future__ import annotations

import asyncio
from collections.abc import AsyncIterator
from typing import Any

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import JSONResponse, PlainTextResponse, RedirectResponse
from starlette.datastructures import UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser

from lsframework.api.work import sources, views
from lsframework.api.work.board import board_of
from lsframework.api.work.folder import NEXT, NOW, UNREAD
from lsframework.api.work.session import Session
from lsframework.basics.errors import InputError
from lsframework.basics.limits import MAX_FILE_BYTES

_ENVELOPE_BYTES = 2**20


def router(session: Session) -> APIRouter:
    routes = APIRouter()

    @routes.get("/")
    def home() -> Response:
        slots = session.slots
        waiting = NEXT in slots or UNREAD + NEXT in slots
        planned = NOW in slots and slots[NOW].plan
        return RedirectResponse("/next" if waiting else "/board" if planned else "/data")

    @routes.post("/upload/{slot}")
    async def upload(slot: str, request: Request) -> Response:
        if slot not in (NOW, NEXT):
            raise HTTPException(404)
        try:
            await asyncio.to_thread(session.load, await _uploaded(request), slot)
        except InputError as error:
            return PlainTextResponse(str(error), status_code=422)
        return Response(status_code=204)

    @routes.get("/board/view")
    def view(
        top: int,
        bottom: int,
        left: int,
        right: int,
        search: str = "",
        by_item: bool = False,
        find: str = "",
        period: int | None = None,
    ) -> Response:
        try:
            board = board_of(session.shelf.priced(session.version(planned=True)), search, by_item)
        except InputError as error:
            return PlainTextResponse(str(error), status_code=409)
        found: dict[str, Any] = {"found": board.lane_of(find, period) if find else None}
        return JSONResponse(board.view(range(top, bottom), range(left, right)) | found)

    @routes.get("/download/{name}")
    def download(name: str) -> Response:
        try:
            if (kind := name.removesuffix(".csv")) in views.LISTS:
                rows = views.lists(session.shelf.priced(session.version(planned=True)))[kind]
                content = views.as_csv(rows).encode()
            else:
                content = session.export(name)
        except InputError as error:
            return PlainTextResponse(str(error), status_code=404)
        saved = {
            "content-disposition": f'attachment; filename="{name}"',
            "cache-control": "no-store",
        }
        return Response(content, media_type="application/octet-stream", headers=saved)

    return routes


async def _uploaded(request: Request) -> sources.Files:
    async def limited() -> AsyncIterator[bytes]:
        size = 0
        async for chunk in request.stream():
            if (size := size + len(chunk)) > MAX_FILE_BYTES + _ENVELOPE_BYTES:
                raise InputError(sources.TOO_LARGE)
            yield chunk

    try:
        form = await MultiPartParser(request.headers, limited()).parse()  # type: ignore[arg-type]
    except (MultiPartException, KeyError, ValueError):
        raise InputError("the files did not arrive whole; choose them again") from None
    try:
        given = [file for file in form.getlist("files") if isinstance(file, UploadFile)]
        if len({file.filename for file in given}) < len(given):
            raise InputError("two of the files have the same name")
        return {file.filename or "": await file.read() for file in given}
    finally:
        await form.close()
