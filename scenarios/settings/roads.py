"""Where distances come from, and how trucks drive on the roads."""

from typing import Annotated, Any, Literal
from urllib.parse import urlsplit

from pydantic import AfterValidator, BeforeValidator, Field

from scenarios.settings.section import Amount, File, Positive, Section

ROAD_SOURCES = ("file", "matrix", "download", "detour_factor")


def _web_address(address: str) -> str:
    parts = urlsplit(address.strip())
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise ValueError("write an address that starts with http:// or https://")
    return address.strip().rstrip("/").removesuffix("/interpreter")


_UNIT_SPELLINGS = {
    "km": "kilometre kilometres kilometer kilometers",
    "m": "metre metres meter meters",
    "mi": "mile miles",
    "ft": "foot feet",
    "min": "mins minute minutes",
    "s": "sec secs second seconds",
    "h": "hr hrs hour hours",
    "ms": "millisecond milliseconds",
}


def _unit_symbol(name: Any) -> Any:
    text = str(name).strip().lower()
    spelled = (unit for unit, names in _UNIT_SPELLINGS.items() if text in (unit, *names.split()))
    return next(spelled, name)


def _numbers(value: Any) -> Any:
    return [value] if isinstance(value, int | float) else value


PairColumn = Literal["from", "to", "distance", "time"]
DistanceUnit = Annotated[Literal["km", "m", "mi", "ft"], BeforeValidator(_unit_symbol)]
TimeUnit = Annotated[Literal["min", "s", "h", "ms"], BeforeValidator(_unit_symbol)]
Speed = Annotated[Positive, Field(ge=1, le=200)]


class ClassSpeeds(Section):
    """A truck's speed on free roads, by OpenStreetMap's road class. Defaults are illustrative."""

    motorway: Speed = 80
    """Expressways."""
    trunk: Speed = 60
    """The most important roads that are not expressways."""
    primary: Speed = 50
    """Main roads."""
    secondary: Speed = 40
    """Roads that link districts or towns."""
    tertiary: Speed = 35
    """Roads that link neighbourhoods or villages."""
    unclassified: Speed = 30
    """Minor through roads."""
    residential: Speed = 25
    """Streets with housing."""
    living_street: Speed = 10
    """Streets where people on foot have priority."""
    service: Speed = 15
    """Access roads and yards, where a graph has them."""
    link: Speed = 40
    """Ramps of expressways and trunk roads."""
    other: Speed = 30
    """Roads of any other class, or of none."""


class RoadSettings(Section):
    """Give one of `file`, `matrix`, `download` and `detour_factor`."""

    file: File | None = None
    """A road network: GraphML, OSM XML, PBF, Overpass or node-link JSON, compressed or not."""
    matrix: File | None = None
    """Distances from row to column, a list with a row for each pair, or an OSRM or Valhalla reply.
    A list or a reply may give times too."""
    download: bool = False
    """Fetch the roads around the sites from OpenStreetMap."""
    detour_factor: Positive | None = None
    """Straight lines times this factor."""
    time_matrix: File | None = None
    """Driving times in a file of their own, in any of the forms of `matrix`."""
    matrix_unit: DistanceUnit | None = None
    """The unit of the distances in `matrix`. Left out: what the file says, or else km."""
    time_unit: TimeUnit | None = None
    """The unit of the given times. Left out: what the file says, or else minutes."""
    columns: dict[PairColumn, str] = {}
    """A list's header for `from`, `to`, `distance` or `time`, as in `columns.time = "Drive"`.
    `columns.time = ""` leaves its times unread."""
    no_road: Annotated[tuple[float, ...], BeforeValidator(_numbers)] | None = None
    """The numbers that stand for no road in a matrix, such as `[-1]`. Left out: markers such as
    9999 that are 100 times the usual entry or more."""
    speed_kmh: Positive | None = None
    """One speed everywhere, unless times are given. Left out: each road's own speed, or 50 where
    there are no roads."""
    class_kmh: ClassSpeeds = ClassSpeeds()
    posted_speeds: bool = True
    """Drive at a road's speed limit where the map gives one, not at its class's speed."""
    max_speed_kmh: Speed = 90
    """The truck's top speed, which caps each road's own speed, and the speed that given times
    imply in the energy formula."""
    paths: Literal["shortest", "fastest"] = "shortest"
    """Whether trucks take the path of least distance or of least time."""
    shorter_direction: bool = False
    """Use the shorter of A to B and B to A for both, as the paper does."""
    max_snap_m: Positive = 2000
    """The farthest that a site may lie from a road junction; half of it draws a warning."""
    max_walk_m: Amount = 300
    """How much farther from a site a truck may stop, where the map bars it from the nearest
    junction. Beyond that, no road leads there."""
    grades: bool = True
    """Count hills wherever heights are known; `false` makes every road flat."""
    elevation: File | None = None
    """A GeoTIFF of heights, used in place of any heights in the road file."""
    elevation_unit: Literal["m", "ft", "cm"] | None = None
    """The unit of its heights. Left out: what the file says, or else metres."""
    max_grade: Annotated[Positive, Field(le=1)] = 0.15
    """The steepest rise over run that is believed; heights are evened out to keep within it."""
    server: Annotated[str, AfterValidator(_web_address)] = "https://overpass-api.de/api"
    """The Overpass server that `download` asks."""
    download_margin_km: Annotated[Amount, Field(ge=0.1, le=100)] = 3
    """How far beyond the outermost sites roads are fetched."""
    download_retries: Annotated[int, Field(ge=0, le=10)] = 2
    """How many more times a busy server is asked."""
    download_timeout_s: Annotated[Positive, Field(le=3600)] = 300
    """When a download, or one tile of a large one, is given up, retries included."""
