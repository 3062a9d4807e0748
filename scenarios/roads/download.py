"""Fetching the roads around the sites from an Overpass server, through osmnx."""

import io
import json
import math
import socket
import threading
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from importlib import metadata
from typing import TYPE_CHECKING, Any
from urllib.parse import urljoin

import numpy as np
from numpy.typing import NDArray

from scenarios.errors import InputError
from scenarios.roads.cache import cached
from scenarios.roads.network import RoadNetwork
from scenarios.roads.osm import Extract
from scenarios.roads.tags import PUBLIC_HIGHWAYS
from scenarios.roads.tiles import Box, area_around, tiles_of
from scenarios.roads.unpacking import MB
from scenarios.settings.roads import RoadSettings
from scenarios.sites import Sites

if TYPE_CHECKING:
    import requests

MAX_REPLY_MB = 500
FIRST_PAUSE_S = 30.0  # the least that overpass-api.de asks for after a refusal; it then doubles
TILE_PAUSE_S = 10.0  # between the requests of a large download

_BUSY = (429, 502, 503, 504)
_MOST_REDIRECTS = 5
_REMEDY = "Try again later, set roads.server to another Overpass server, or set roads.file."
_OSMNX_IN_USE = threading.Lock()


@dataclass(frozen=True, eq=False)
class Tile:
    """A server's whole reply for one piece of a large area."""

    packed: NDArray[np.uint8]


def download_network(roads: RoadSettings, sites: Sites) -> RoadNetwork:
    """The drivable roads around the sites, fetched once and then kept in the cache."""
    box = area_around(roads, sites)
    return cached(RoadNetwork, (roads.server, box), lambda: _fetch(roads, box), keep_in_memory=True)


def _fetch(roads: RoadSettings, box: Box) -> RoadNetwork:
    extract = Extract(f"roads.server = {roads.server}")
    if len(tiles := tiles_of(box)) == 1:
        _ask(roads, box, extract)
    else:
        _fetch_tiles(roads, tiles, extract)
    if not extract.ways:
        west, south, east, north = box
        raise InputError(
            f"{extract.source}: has no roads between lat {south:g} and {north:g}, lon {west:g} and "
            f"{east:g}. Check that the sites' lat and lon are not swapped and that the server "
            "covers them."
        )
    return extract.network()


def _fetch_tiles(roads: RoadSettings, tiles: list[Box], extract: Extract) -> None:
    """Ask for one tile after another, and keep each, so that a failure loses none."""
    asked: list[Box] = []

    def fetch(tile: Box) -> Tile:
        time.sleep(TILE_PAUSE_S if asked else 0)
        asked.append(tile)
        return Tile(np.frombuffer(zlib.compress(_ask(roads, tile, extract), 1), np.uint8))

    for done, tile in enumerate(tiles):
        try:
            kept = cached(Tile, (roads.server, tile), partial(fetch, tile))
        except InputError as error:
            if not done:
                raise
            raise InputError(
                f"{error} The first {done} of {len(tiles)} tiles are kept, and a new run goes on "
                "from there."
            ) from error
        if tile not in asked:
            extract.add_reply(json.loads(zlib.decompress(kept.packed.tobytes())))


def _ask(roads: RoadSettings, box: Box, extract: Extract) -> bytearray:
    """The reply to one request, whose roads are added to `extract`."""
    import osmnx
    import requests
    import urllib3

    receiver = _Receiver(roads, extract)
    wanted = f'["highway"~"^({"|".join(PUBLIC_HIGHWAYS)})$"]'
    west, south, east, north = box
    try:
        # In its cache-only mode osmnx asks, then interrupts itself.
        with _osmnx_settings(receiver), suppress(InterruptedError):
            osmnx.graph_from_bbox((west, south, east, north), custom_filter=wanted)
    except (requests.Timeout, urllib3.exceptions.ReadTimeoutError) as error:
        raise receiver.out_of_time() from error
    except (OSError, UnicodeError, urllib3.exceptions.HTTPError) as error:
        raise receiver.failure(
            f"cannot be reached, or broke off ({type(error).__name__})",
            f"Check your connection. {_REMEDY}",
        ) from error
    return receiver.body


class _Receiver:
    """Sees each response before osmnx, which retries for ever and accepts half an answer."""

    def __init__(self, roads: RoadSettings, extract: Extract) -> None:
        self.roads, self.extract = roads, extract
        self.deadline = time.monotonic() + roads.download_timeout_s
        self.body = bytearray()

    def __call__(self, response: "requests.Response", **options: Any) -> "requests.Response":
        import requests

        with self._when_free(response, options) as answer:
            self.body = self._body(answer)
        try:
            self.extract.add_reply(json.loads(self.body))
        except InputError:
            raise
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
            raise self.failure("sent something that is not Overpass JSON") from error
        # The roads are ours to filter, so osmnx is left with none to hold.
        emptied = requests.Response()
        emptied.status_code, emptied.url = 200, response.url
        emptied.raw = io.BytesIO(b'{"elements": []}')
        return emptied

    def _when_free(
        self, response: "requests.Response", options: dict[str, Any]
    ) -> "requests.Response":
        tries, redirects = 1, 0
        while response.status_code != 200:
            response.close()
            request = response.request
            if response.is_redirect and redirects < _MOST_REDIRECTS:
                request, redirects = self._redirected(response), redirects + 1
            else:
                self._wait(response, tries)
                tries += 1
            options["timeout"] = self.seconds_left()
            response = response.connection.send(request, **options)
        return response

    def _redirected(self, response: "requests.Response") -> "requests.PreparedRequest":
        """The same request to the new address; requests would drop its query after a 301."""
        import requests

        request = response.request.copy()
        try:
            request.prepare_url(urljoin(response.url, response.headers["Location"]), None)
        except ValueError as error:
            raise self.failure("redirects to something that is not an address") from error
        with requests.Session() as session:
            session.rebuild_auth(request, response)  # no password goes to another host
        return request

    def _wait(self, response: "requests.Response", tries: int) -> None:
        if response.status_code not in _BUSY:
            raise self.failure(f"answered HTTP {response.status_code}")
        asked = response.headers.get("Retry-After", "")
        pause_s = max(float(asked) if asked.isdecimal() else 0, FIRST_PAUSE_S * 2 ** (tries - 1))
        if tries > self.roads.download_retries or pause_s >= self.seconds_left():
            raise self.failure(f"is busy (HTTP {response.status_code} on try {tries})")
        time.sleep(pause_s)

    def _body(self, response: "requests.Response") -> bytearray:
        body = bytearray()
        while chunk := response.raw.read1(MB, decode_content=True):
            body += chunk
            self.seconds_left()
            if len(body) > MAX_REPLY_MB * MB:
                raise self.failure(
                    f"sent over {MAX_REPLY_MB} MB, which is the limit", "Set roads.file instead."
                )
        return body

    def seconds_left(self) -> float:
        """The time until the deadline; raises `InputError` once it has passed."""
        if (left_s := self.deadline - time.monotonic()) <= 0:
            raise self.out_of_time()
        return left_s

    def out_of_time(self) -> InputError:
        return self.failure(
            f"did not deliver the roads in {self.roads.download_timeout_s:g} s",
            f"Raise roads.download_timeout_s. {_REMEDY}",
        )

    def failure(self, what: str, remedy: str = _REMEDY) -> InputError:
        return InputError(f"{self.extract.source}: {what}. {remedy}")


def _user_agent() -> str:
    """overpass-api.de turns away the stock agent of any library."""
    try:
        version = metadata.version("swapfleet")
    except metadata.PackageNotFoundError:  # a clone that is not installed
        version = "dev"
    return f"swapfleet/{version} (simulator of electric delivery fleets)"


@contextmanager
def _osmnx_settings(receiver: _Receiver) -> Iterator[None]:
    """Borrow osmnx's global settings, and undo its patch of `socket` afterwards."""
    from osmnx import settings

    with _OSMNX_IN_USE:
        ours = {
            "overpass_url": receiver.roads.server,
            "overpass_settings": "[out:json][timeout:{timeout}]",
            "overpass_rate_limit": False,  # its wait for a free slot has no bound
            "max_query_area_size": math.inf,  # the tiles are ours, to pace and to keep
            "http_user_agent": _user_agent(),
            "http_referer": "swapfleet",
            "doh_url_template": None,
            "use_cache": False,
            "cache_only_mode": True,
            "log_file": False,
            "requests_timeout": math.ceil(receiver.roads.download_timeout_s),
            "requests_kwargs": {**settings.requests_kwargs, "hooks": {"response": receiver}},
        }
        theirs = {name: getattr(settings, name) for name in ours}
        getaddrinfo = socket.getaddrinfo
        vars(settings).update(ours)
        try:
            yield
        finally:
            vars(settings).update(theirs)
            socket.getaddrinfo = getaddrinfo
