"""Who gets in. Every request here goes to the test's own server."""

import http.client
import importlib.util
from urllib.parse import urlsplit

import pytest

from lsframework.cli import main

SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "MDEyMzQ1Njc4OWFiY2RlZg==",
}


@pytest.mark.slow
def test_only_the_page_itself_gets_in(serve, tmp_path):
    address = urlsplit(serve(planned=True).address)
    assert address.hostname == "127.0.0.1"

    def ask(path, headers=None, method="GET", body=None):
        connection = http.client.HTTPConnection(address.netloc)
        connection.request(method, path, body, headers or {})
        response = connection.getresponse()
        connection.close()
        return response

    welcome = ask(f"/?{address.query}")
    assert (welcome.status, welcome.headers["location"]) == (303, "/")
    assert "HttpOnly" in welcome.headers["set-cookie"]
    own = {"Cookie": welcome.headers["set-cookie"].partition(";")[0]}
    strangers = [
        {},
        {"Cookie": own["Cookie"] + "x"},
        own | {"Host": f"plant.test:{address.port}"},
        own | {"Origin": "http://plant.test"},
        own | {"Origin": f"http://127.0.0.1:{address.port + 1}"},
    ]
    for stranger in strangers:
        for path in ("/", "/?token=x", "/board", "/download/make.csv", "/favicon.ico", "/nothing"):
            assert ask(path, stranger).status == 403
        assert ask("/upload/now", stranger, "POST").status == 403
        assert ask(SOCKET, stranger | UPGRADE).status == 403
    assert ask(f"/?{address.query}", {"Host": "plant.test"}).status == 403
    assert ask("/download/make.csv", own).status == 200
    assert ask(SOCKET, own | UPGRADE).status == 101

    (tmp_path / "private.csv").write_text("not for the page")
    for path in ("/download/../private.csv", "/download/..%2Fprivate.csv", "/download/work.json"):
        assert ask(path, own).status == 404
    part = 'Content-Disposition: form-data; name="files"; filename="../../../private.csv"'
    form = own | {"Content-Type": "multipart/form-data; boundary=b"}
    assert ask("/upload/now", form, "POST", f"--b\r\n{part}\r\n\r\nx\r\n--b--\r\n").status == 422
    assert (tmp_path / "private.csv").read_text() == "not for the page"


def test_without_the_extra_it_says_how_to_install_it(monkeypatch, capsys):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    assert main(["serve"]) == 2
    assert "pip install 'lsframework[web]'" in capsys.readouterr().err
