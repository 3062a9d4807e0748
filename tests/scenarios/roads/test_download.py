import gzip
import socket
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from unittest.mock import Mock
from urllib.parse import unquote_plus

import osmnx
import pytest
from pydantic import ValidationError

from scenarios.errors import InputError
from scenarios.roads import download
from scenarios.roads.download import FIRST_PAUSE_S
from scenarios.settings.roads import RoadSettings
from tests.scenarios.roads.towns import ROW, measure, overpass_reply

ENDS = (0, 0), (2, 0)
STREET = [([1, 2, 3], {})]
ROADS = 200, overpass_reply(ROW, STREET)


class Overpass(BaseHTTPRequestHandler):
    """Gives the server's replies in turn, and the last for ever: (status, body, *headers)."""

    def do_POST(self):
        mock = self.server
        mock.queries.append(
            unquote_plus(self.rfile.read(int(self.headers["Content-Length"])).decode())
        )
        mock.agent = self.headers["User-Agent"]
        mock.fallback_dns = osmnx.settings.doh_url_template
        status, body, *headers = mock.replies[min(len(mock.queries), len(mock.replies)) - 1]
        self.send_response(status)
        for header in headers:
            self.send_header(*header)
        self.end_headers()
        with suppress(OSError):
            self.wfile.writelines([body] if isinstance(body, bytes) else body)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def _direct_and_quick(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "FIRST_PAUSE_S", 0.001)
    monkeypatch.setattr(download, "TILE_PAUSE_S", 0.001)


@pytest.fixture
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Overpass) as mock:
        mock.queries, mock.replies = [], [ROADS]
        threading.Thread(target=mock.serve_forever, args=[0.01], daemon=True).start()
        yield mock
        mock.shutdown()


def fetch(port, places=ENDS, **keys):
    return measure(None, *places, download=True, server=f"http://127.0.0.1:{port}/api", **keys)


def test_roads_are_fetched_once_into_our_cache(server, cache, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for places in (ENDS, [(0, 0), (2, 0.01)]):
        assert fetch(server.server_port, places).km[0, 1] == pytest.approx(2, abs=0.001)
    (query,) = server.queries
    assert "residential" in query
    assert [path.name for path in tmp_path.iterdir()] == [cache.parent.name]
    assert [path.name for path in cache.parent.iterdir()] == [cache.name]


@pytest.mark.parametrize("reply", [ROADS, (500, b"")])
def test_osmnx_asks_no_public_dns_and_is_left_as_it_was(server, reply):
    server.replies = [reply]
    before = dict(vars(osmnx.settings)), socket.getaddrinfo
    with suppress(InputError):
        fetch(server.server_port)
    assert server.fallback_dns is None
    assert (vars(osmnx.settings), socket.getaddrinfo) == before


def test_a_wide_area_comes_in_tiles_that_are_joined(server):
    places = {1: (0, 0), 2: (30, 40), 3: (60, 80)}
    server.replies = [(200, overpass_reply(places, [([1, 2], {})])), (429, b"")]
    server.replies += [(200, overpass_reply(places, [([1, 2], {}), ([2, 3], {})]))]
    assert fetch(server.server_port, [(0, 0), (60, 80)]).km[0, 1] == pytest.approx(100, abs=0.3)


def test_tiles_are_paced_and_a_failure_keeps_those_that_came(server, monkeypatch):
    pauses, far = [], {1: (0, 0), 2: (60, 80)}
    monkeypatch.setattr(download, "time", Mock(monotonic=time.monotonic, sleep=pauses.append))
    reply = 200, overpass_reply(far, [([1, 2], {})])
    server.replies = [reply, reply, (500, b""), (200, b'{"elements": []}')]
    with pytest.raises(InputError, match="first 2 of 4 tiles are kept"):
        fetch(server.server_port, far.values())
    assert fetch(server.server_port, far.values()).km[0, 1] == pytest.approx(100, abs=0.3)
    assert (len(server.queries), len(set(server.queries))) == (5, 4)
    assert pauses == [0, 0.001, 0.001, 0, 0.001]


def test_the_servers_rules_are_kept(server, monkeypatch):
    pauses = []
    monkeypatch.setattr(download, "FIRST_PAUSE_S", FIRST_PAUSE_S)
    monkeypatch.setattr(download, "time", Mock(monotonic=time.monotonic, sleep=pauses.append))
    server.replies = [(429, b"", ("Retry-After", "1")), (429, b"", ("Retry-After", "99")), ROADS]
    fetch(server.server_port)
    assert pauses == [30, 99]
    assert server.agent.startswith("swapfleet/")


def test_without_a_cache_a_process_still_asks_only_once(server, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("SWAPFLEET_CACHE", str(tmp_path / "file" / "cache"))
    fetch(server.server_port), fetch(server.server_port)
    assert len(server.queries) == 1


@pytest.mark.parametrize("status", [301, 302, 307])
def test_a_redirect_keeps_the_query_and_a_packed_reply_is_read(server, status):
    packed = 200, gzip.compress(ROADS[1]), ("Content-Encoding", "gzip")
    server.replies = [(status, b"", ("Location", "/moved")), packed]
    assert fetch(server.server_port).km[0, 1] == pytest.approx(2, abs=0.001)
    assert server.queries[0] == server.queries[1]


@pytest.mark.parametrize("status", [429, 504])
def test_a_busy_server_is_asked_again_but_not_for_ever(server, status):
    server.replies = [(status, b"busy")] * 4 + [ROADS]
    with pytest.raises(InputError, match=f"HTTP {status} on try 3"):
        fetch(server.server_port)
    assert fetch(server.server_port).km[0, 1] == pytest.approx(2, abs=0.001)
    assert len(server.queries) == 5


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        ((200, b'{"elements": []}'), "has no roads between lat 30.96 and 31.04"),
        ((200, b""), "not Overpass JSON"),
        ((200, b"<html>Sign in</html>"), "not Overpass JSON"),
        ((200, b"[1]"), "not Overpass JSON"),
        ((200, overpass_reply(ROW, STREET, remark="runtime error: Query timed out")), "timed out"),
        ((200, ROADS[1][:50], ("Content-Length", "999")), "broke off"),
        ((404, b""), "HTTP 404"),
        ((429, b"", ("Retry-After", "86400")), "busy"),
    ],
)
def test_a_bad_reply_is_explained_and_not_kept(server, reply, cause):
    server.replies = [reply, ROADS]
    with pytest.raises(InputError, match=f"roads.server = .*{cause}"):
        fetch(server.server_port)
    assert fetch(server.server_port).km[0, 1] == pytest.approx(2, abs=0.001)


def test_no_server():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, but not listening
        with pytest.raises(InputError, match="cannot be reached"):
            fetch(closed.getsockname()[1], download_timeout_s=5)


def test_a_reply_that_trickles_or_never_ends_is_given_up(server, monkeypatch):
    def trickle():
        while True:
            time.sleep(0.01)
            yield b" "

    server.replies = [(200, trickle())]
    with pytest.raises(InputError, match="download_timeout_s"):
        fetch(server.server_port, download_timeout_s=0.3)
    monkeypatch.setattr(download, "MAX_REPLY_MB", 1)
    server.replies = [(200, iter(lambda: b" " * 100_000, None))]
    with pytest.raises(InputError, match="sent over 1 MB"):
        fetch(server.server_port)


def test_a_stray_site_is_named_before_anything_is_asked(server):
    with pytest.raises(InputError, match="Check site s2"):
        fetch(server.server_port, [*ENDS, (900, 0)])
    assert not server.queries


def test_the_servers_address():
    assert RoadSettings(server="http://127.0.0.1/a/interpreter/").server == "http://127.0.0.1/a"
    with pytest.raises(ValidationError, match="starts with http"):
        RoadSettings(server="127.0.0.1/api")
