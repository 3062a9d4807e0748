"""The headers of trip logs, as telematics systems write them."""

from scenarios.tables.columns.unread import Doubt
from scenarios.tables.columns.vocabulary import Content, Field, names

_OF_A_TRIP = "trip journey leg mission total net actual measured 行程 实际"
_OF_A_MOMENT = f"{_OF_A_TRIP} time date timestamp local utc iso at 时间"
_BEFORE, _AFTER = "start begin initial depart departure 开始 起始", "end final finish arrival 结束"


def _measure(headers: str, dimension: str, qualifiers: str = "") -> Field:
    is_span = dimension == "duration"
    content: Content = "duration" if is_span else "number"
    qualifiers = f"{_OF_A_TRIP} {qualifiers}"
    return Field(names(headers), dimension, False, content, qualifiers, is_long=is_span)


def _at(ends: str, things: str) -> str:
    return ", ".join(f"{thing} {end}" for end in ends.split() for thing in names(things))


TRIP_FIELDS = {
    "km": _measure(
        "distance, mileage, dist, 里程, 行驶里程, 距离",
        "distance",
        "driven travelled traveled gps gefahrene parcourue recorrida",
    ),
    "odometer_start": _measure(_at(_BEFORE, "odometer, odo, mileage, km, 里程"), "distance"),
    "odometer_end": _measure(_at(_AFTER, "odometer, odo, mileage, km, 里程"), "distance"),
    "minutes": _measure(
        "driving time, drive time, driving duration, moving time, 行驶时长, 行驶时间, fahrzeit, "
        "duration, trip time, travel time, elapsed time, 时长, 用时, fahrtzeit, fahrtdauer",
        "duration",
        "driving travel",
    ),
    "start": Field(
        names(
            "start time, depart, departure, started, begin, 开始时间, 出发时间, abfahrt, beginn, "
            "début, salida, inicio, vertrek, timestamp, time"
        ),
        "clock",
        holds="clock",
        qualifiers=_OF_A_MOMENT,
        vague=names("start unix, start epoch"),
    ),
    "end": Field(
        names("end time, arrive, arrival, ended, finish, stop time, 结束时间, 到达时间, ende, fin"),
        "clock",
        holds="clock",
        qualifiers=_OF_A_MOMENT,
        vague=names("end unix, end epoch"),
    ),
    "start_date": Field(
        names("date, departure date, 日期, 开始日期"), holds="date alone", qualifiers=_OF_A_MOMENT
    ),
    "end_date": Field(names("arrival date, 结束日期"), holds="date alone", qualifiers=_OF_A_MOMENT),
    "kwh": _measure(
        "energy, consumption, 耗电量, 电耗, 能耗, 用电量, verbrauch, energieverbrauch, "
        "consommation, consumo, verbruik",
        "energy",
        "energy consumption consumed used battery electric consommee consumida avg average",
    )._replace(vague=names("efficiency, economy")),
    "soc_used": _measure("soc used, soc consumed, soc drop", "share"),
    "soc_start": _measure(_at(_BEFORE, "soc, state of charge, battery, 电量"), "share", "level at"),
    "soc_end": _measure(_at(_AFTER, "soc, state of charge, battery, 电量"), "share", "level at"),
    "charged_kwh": Field(
        names("charged, energy charged, charge added, energy added, charge kwh, 充电量"), "energy"
    ),
    "load_kg": _measure(
        "load, payload, cargo, 载重, 载货量, 货重, zuladung, ladung, carga",
        "mass",
        "weight mass cargo mean avg average",
    ),
    "temperature_c": _measure(
        "temperature, temp, 温度, 气温, 环境温度, außentemperatur",
        "temperature",
        "ambient amb outside outdoor external air mean avg average deg exterieure exterior 平均",
    ),
    "climb_m": _measure("climb, ascent, elevation gain, altitude gain, 爬升", "height"),
    "descent_m": _measure("descent, elevation loss, altitude loss, 下降", "height"),
    "vehicle_type": Field(names("truck type, vehicle model, vehicle class, 车型")),
    "planned_min": _measure(
        "planned duration, planned time, planned travel time, expected duration, 计划时长",
        "duration",
        "driving travel",
    ),
    "row_type": Field(()),
}
TRIP_ASIDES = r"\b(battery|cell|motor|cabin|coolant|inside) temp|电池温度"


def _doubt(name: str, looks_like: str, clue: str) -> tuple[str, Doubt]:
    return name, Doubt(looks_like, f"If it is, set trip_log.columns.{name} = {{header}}", clue=clue)


DRIVING_CLUES = r"\b(driv|moving|fahrzeit)|行驶"
STANDING_DOUBT = Doubt(
    "time spent standing",
    "All of a trip's minutes count as driving. If they include this, take it out of them",
    clue=r"\b(idl(e|ing)|stop(ped|s)?|standing|stationary|parked|dwell|service|unloading|break) "
    r"(time|duration|min|h\b|hours|s\b|sec)|standzeit|(怠速|停车|停留)时",
)
# By the column that a log seems to lack.
DOUBTS = dict(
    [
        _doubt("temperature_c", "the air's temperature", r"\btemp|温度"),
        _doubt(
            "load_kg", "the load, without the truck,", r"weight|\b(pay)?load|\bmass|\bkg\b|载|重量"
        ),
        _doubt("climb_m", "a climb", r"climb|ascen|elevation|altitude|uphill|海拔"),
        _doubt("descent_m", "a descent", r"descen|downhill"),
        _doubt("planned_min", "a planned time", r"planned.*(time|duration|min)"),
        _doubt("charged_kwh", "a charge on the way", r"\b(re)?charg(ed|ing)\b"),
    ]
)
