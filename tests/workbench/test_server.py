"""The workbench's guards and its saving, against a server that the test starts."""

import http.client
import json
from urllib.parse import urlsplit

import pytest

from testbed.workbench.serving import served
from workbench.guard import MOST_BYTES

STUDY = """# mine\r
[constants]\r
side = "2 m" # measured\r
[formulas]\r
area = "side^2"\r
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    (path := tmp_path_factory.mktemp("served") / "plate.toml").write_bytes(STUDY.encode())
    with served(path.parent, path.name) as address:
        yield urlsplit(address), path


def send(server, path, body=None, token=True, **headers):
    address = server[0]
    connection = http.client.HTTPConnection(address.hostname, address.port)
    connection.request("GET" if body is None else "POST", (address.path if token else "/") + path, body, headers)
    response = connection.getresponse()
    content = response.read()
    connection.close()
    return response.status, content


def ask(server, action, **request):
    opened = json.loads(send(server, "api/open", "{}")[1])
    tab = {"key": opened["key"], "version": opened["version"], "seen": opened["version"], "edits": {}}
    return json.loads(send(server, f"api/{action}", json.dumps(tab | request))[1])


def test_it_serves_its_own_page_on_loopback(server):
    assert server[0].hostname == "127.0.0.1" and len(server[0].path) > 30
    assert send(server, "", Origin=f"http://{server[0].netloc}")[0] == 200


@pytest.mark.parametrize("path", ["", "main.js", "api/open", "wrong/api/open"])
def test_it_needs_its_token(server, path):
    assert send(server, path, "{}" if "api" in path else None, token=False)[0] == 403


@pytest.mark.parametrize("headers", [{"Host": "site.example"}, {"Origin": "http://site.example"}, {"Origin": "null"}])
def test_it_refuses_a_foreign_host_or_origin(server, headers):
    assert send(server, "api/open", "{}", **headers)[0] == 403


def test_it_caps_a_requests_size(server):
    assert send(server, "api/open", "", **{"Content-Length": str(MOST_BYTES + 1)})[0] == 413


def test_the_page_can_name_no_file_and_no_code(server):
    assert send(server, "../server.py")[0] == send(server, "..%2Fserver.py")[0] == 404
    assert send(server, "api/_open", "{}")[0] == 400
    for edits in ({"variables": {"side": {"catalogue": "../other.csv"}}}, {"values": {"machine": "mine.py"}}):
        assert "don't fit the study" in ask(server, "preview", edits=edits)["error"]
    assert "no such file" in ask(server, "export", name="../plate.toml")["error"]
    assert "error" in ask(server, "example", name="../plate")
