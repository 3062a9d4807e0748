"""Fetching the roads around the sites from an Overpass server, through osmnx."""

import io
import json
import math
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from scenarios.errors import InputError
from scenarios.roads.cache import cached
from scenarios.roads.network import KM_PER_DEGREE, RoadNetwork, bounds, great_circle_km
from scenarios.roads.osm import Extract
from scenarios.roads.positions import positions
from scenarios.roads.tags import PUBLIC_HIGHWAYS
from scenarios.roads.unpacking import MB
from scenarios.settings.roads import RoadSettings
from scenarios.sites import Sites

if TYPE_CHECKING:
    import requests

MAX_SIDE_KM = 300
MAX_REPLY_MB = 500
FIRST_PAUSE_S = 15.0  # doubles with each retry

_BUSY = (429, 502, 503, 504)
_GRID_DEGREES = 0.02  # the area is rounded outwards, so that moving a site seldom fetches anew
_REMEDY = "Try again later, set roads.server to another Overpass server, or set roads.file."
_OSMNX_IN_USE = threading.Lock()

Box = tuple[float, ...]  # west, south, east, north


def download_network(roads: RoadSettings, sites: Sites) -> RoadNetwork:
    """The drivable roads around the sites, fetched once and then kept in the cache."""
    box = _area(roads, sites)
    return cached(RoadNetwork, (roads.server, box), lambda: _fetch(roads, box))


def _area(roads: RoadSettings, sites: Sites) -> Box:
    points = positions(sites)
    low, high = bounds(points, 0)
    narrowing = math.cos(math.radians(np.abs(points[:, 1]).min()))
    side_km = ((high - low) * (narrowing, 1)).max() * KM_PER_DEGREE
    if side_km > MAX_SIDE_KM:
        site = great_circle_km(points, np.median(points, axis=0)).argmax()
        raise InputError(
            f"{sites.source}: the sites span {side_km:,.0f} km, and roads.download covers at most "
            f"{MAX_SIDE_KM} km. Check site {sites.ids[site]} (lat {sites.lat[site]:g}, "
            f"lon {sites.lon[site]:g}), which lies farthest out, or set roads.file."
        )
    low, high = bounds(points, roads.download_margin_km)
    cells = [*np.floor(low / _GRID_DEGREES), *np.ceil(high / _GRID_DEGREES)]
    return tuple(round(float(cell) * _GRID_DEGREES, 6) for cell in cells)


def _fetch(roads: RoadSettings, box: Box) -> RoadNetwork:
    import osmnx
    import requests
    import urllib3

    receiver = _Receiver(roads)
    wanted = f'["highway"~"^({"|".join(PUBLIC_HIGHWAYS)})$"]'
    west, south, east, north = box
    try:
        # In its cache-only mode osmnx asks for every tile, then interrupts itself.
        with _osmnx_settings(receiver), suppress(InterruptedError):
            osmnx.graph_from_bbox((west, south, east, north), custom_filter=wanted)
    except (requests.Timeout, urllib3.exceptions.ReadTimeoutError) as error:
        raise receiver.out_of_time() from error
    except (OSError, UnicodeError, urllib3.exceptions.HTTPError) as error:
        raise receiver.failure(
            f"cannot be reached, or broke off ({type(error).__name__})",
            f"Check your connection. {_REMEDY}",
        ) from error
    if not receiver.extract.ways:
        raise receiver.failure(
            f"has no roads between lat {south:g} and {north:g}, lon {west:g} and {east:g}",
            "Check that the sites' lat and lon are not swapped and that the server covers them.",
        )
    return receiver.extract.network()


class _Receiver:
    """Sees each response before osmnx, which retries for ever and accepts half an answer."""

    def __init__(self, roads: RoadSettings) -> None:
        self.roads = roads
        self.extract = Extract(f"roads.server = {roads.server}")
        self.deadline = time.monotonic() + roads.download_timeout_s

    def __call__(self, response: "requests.Response", **options: Any) -> "requests.Response":
        import osmnx
        import requests

        if response.is_redirect:
            return response
        with self._when_free(response, options) as answer:
            body = self._body(answer)
        try:
            self.extract.add_reply(json.loads(body))
        except InputError:
            raise
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
            raise self.failure("sent something that is not Overpass JSON") from error
        osmnx.settings.requests_timeout = math.ceil(self.seconds_left())
        # The roads are ours to filter, so osmnx is left with none to hold.
        emptied = requests.Response()
        emptied.status_code, emptied.url = 200, response.url
        emptied.raw = io.BytesIO(b'{"elements": []}')
        return emptied

    def _when_free(
        self, response: "requests.Response", options: dict[str, Any]
    ) -> "requests.Response":
        tries = 1
        while response.status_code != 200:
            response.close()
            asked = response.headers.get("Retry-After", "")
            pause_s = float(asked) if asked.isdecimal() else FIRST_PAUSE_S * 2 ** (tries - 1)
            if response.status_code not in _BUSY:
                raise self.failure(f"answered HTTP {response.status_code}")
            if tries > self.roads.download_retries or pause_s >= self.seconds_left():
                raise self.failure(f"is busy (HTTP {response.status_code} on try {tries})")
            time.sleep(pause_s)
            options["timeout"] = self.seconds_left()
            response = response.connection.send(response.request, **options)
            tries += 1
        return response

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


@contextmanager
def _osmnx_settings(receiver: _Receiver) -> Iterator[None]:
    """Borrow osmnx's global settings, and undo its patch of `socket` afterwards."""
    from osmnx import settings

    with _OSMNX_IN_USE:
        ours = {
            "overpass_url": receiver.roads.server,
            "overpass_settings": "[out:json][timeout:{timeout}]",
            "overpass_rate_limit": False,  # its wait for a free slot has no bound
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
