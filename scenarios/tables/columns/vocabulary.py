"""The headers and words that users' tables are known to use, the likeliest first."""

from typing import Literal, NamedTuple

from scenarios.sites import Kind

Content = Literal[
    "text", "kind", "number", "duration", "degrees", "pair", "clock", "window", "date",
    "date alone", "weekdays", "half of day", "some time",
]  # fmt: skip


class Field(NamedTuple):
    """One of our columns, and the three ways in which a header can stand for it.

    The surest is one of `headers`. Next comes one of them in other words, with any `qualifiers`
    around it, and last a header that shows the `clue`. The last two count only if the column
    `holds` the right thing. Qualifiers and clues are spelled as `words.words_of` gives them.
    """

    headers: tuple[str, ...]
    dimension: str = ""  # its units, as a key of `numbers.UNITS`
    sole: bool = False  # whether two columns that both look like it need the user's choice
    holds: Content = "text"
    qualifiers: str = ""
    clue: str = ""
    partner: str = ""  # a column without which a weak sign of this one does not count
    vague: tuple[str, ...] = ()  # headers that count only if no other does
    is_long: bool = False  # of a duration: whether 3:15 is surely hours and minutes
    unless: str = ""  # a pattern of header words by which it is something else


def names(text: str) -> tuple[str, ...]:
    """Headers that are written with commas between them."""
    return tuple(text.split(", "))


_STORE = (
    "store customer site location destination ship to shipto point stop node poi account party "
    "门店 店铺 客户 站点 网点 收货方 收货人 收货 目的地"
)
_ANY_SITE = f"{_STORE} depot warehouse wh dc hub plant station charger 仓库 配送中心 换电站 充电站"
_OF_AN_ORDER = (
    f"{_STORE} total order delivery shipment consignment demand quantity load cargo goods "
    "planned daily number count in pcs units 货物 需求 数量 数 量"
)
_OF_HOURS = (
    "store customer site location stop time timestamp window delivery receiving service arrival "
    "planned hour hours local utc at 1 门店 客户 收货 时间"
)
_SITE_IDS = (
    "site id, store id, shop id, customer id, station id, location id, site code, store code, "
    "shop code, customer code, station code, store number, store no, shop number, shop no, "
    "customer number, customer no, site number, site no, 门店编号, 门店编码, 门店代码, 门店号, "
    "门店id, 店号, 店铺编号, 店铺编码, 客户编号, 客户编码, 站点编号, 站点编码, 站点id, 换电站编号, "
    "网点编号, depot id, 仓库编号"
)
_SITES = "site, store, shop, customer, location, 门店, 店铺, 客户, 站点, 网点"
_NAMES = (
    "site name, store name, shop name, customer name, station name, depot name, 名称, 门店名称, "
    "店名, 店铺名称, 客户名称, 站点名称, 站名, 换电站名称, 仓库名称, 网点名称"
)
# A header with one of these says when or who may not call. As a word, "no" is spelled "number".
BARRING_CLUES = (
    r"\bnumber (delivery|access|entry|receiving|service|unloading|truck|vehicle)|"
    r"\b(not|non)\b(?! (before|after|later|earlier))|\b(closed|blackout|blocked|curfew|"
    r"restricted|exclu|except|forbid|prohibit|ban(ned)?\b|barred|avoid|unavail|kein|gesperrt|"
    r"sperr|ferme\b|interdi|cerrado|gesloten)|禁|不可|不能|不收|限行|休息|pause"
)
_OTHER_HOURS = (
    rf"{BARRING_CLUES}|\b(peak|rush|weekend|holiday)|周末|高峰|"
    r"^(?!.*\b(mon|tue)).*\b(sat|sun)(urday|day)?\b"
)
PER_UNIT_CLUES = r"\b(per|kg|lbs?|mins?) (box|pallet|unit|item|piece|cage)\b"
# A header with one of these counts something, but not an order.
NO_ORDER_CLUES = rf"\b(capacity|max\w*|limit|stock|inventory)\b|库存|{PER_UNIT_CLUES}"
_LAT = r"\b(latitud|breite)|纬度"
_LON = r"\b(longitud|la?e?nge)|经度"

SITE_FIELDS = {
    "id": Field(
        names(f"{_SITE_IDS}, code, 编号, 编码, 代码, no, nr, number, node, 序号, #"),
        qualifiers=f"{_ANY_SITE} delivery",
        vague=names("ship to, order id, order number, 订单号, 订单编号"),
    ),
    "kind": Field(
        names("type, site type, location type, role, category, 类型, 类别, 站点类型, 种类"),
        holds="kind",
        qualifiers=f"{_ANY_SITE} facility code",
        clue=".",
    ),
    "name": Field(
        names(f"{_NAMES}, {_SITES}, station, depot, 换电站, 仓库, nombre"), qualifiers=_ANY_SITE
    ),
    "lat": Field(
        names("latitude, store latitude, 纬度, 门店纬度, 北纬, y"),
        sole=True,
        holds="degrees",
        qualifiers=f"{_STORE} delivery address geo gps coord coordinate deg",
        clue=_LAT,
        partner="lon",
    ),
    "lon": Field(
        names("longitude, lng, long, store longitude, 经度, 门店经度, 东经, x"),
        sole=True,
        holds="degrees",
        qualifiers=f"{_STORE} delivery address geo gps coord coordinate deg",
        clue=_LON,
        partner="lat",
    ),
    "lon_lat": Field(
        names("lng lat, long lat, longitude latitude, 经度纬度, 经纬度, 经纬度坐标"),
        holds="pair",
        clue="longitude latitude|经纬度",
    ),
    "lat_lon": Field(
        names("lat lng, lat long, latitude longitude, 纬度经度, 纬经度"),
        holds="pair",
        clue="latitude longitude",
    ),
    "coordinates": Field(
        names("coords, coordinate, gps, position, geometry, wkt, 坐标, 位置"),
        holds="pair",
        qualifiers=f"{_ANY_SITE} delivery geo gps",
    ),
}

_OPEN = Field(
    names(
        "opens, open time, opening time, opening, earliest, ready time, window start, tw start, "
        "from, start, start time, 开始时间, 最早时间, 最早送达, 最早收货时间, 收货开始, "
        "收货开始时间, 开门时间, 营业开始, 左时间窗"
    ),
    "clock",
    holds="clock",
    qualifiers=_OF_HOURS,
    clue=r"\b(first|earl|start|begin|from|open|ready|after|min\b|lower|von|ab\b|anfang|fruh|debut|"
    r"ouverture|desde|inicio|apertura|dalle|van\b|vanaf)|开始|最早|起|开门",
    partner="close",
    vague=names("not before, deliver after"),
    unless=_OTHER_HOURS,
)
_CLOSE = Field(
    names(
        "closes, close time, closing time, closing, latest, due time, window end, tw end, to, "
        "until, end, end time, 结束时间, 最晚时间, 最晚送达, 最晚收货时间, 收货结束, "
        "收货结束时间, 截止时间, 关门时间, 营业结束, 右时间窗"
    ),
    "clock",
    holds="clock",
    qualifiers=_OF_HOURS,
    clue=r"\b(last|late|end|to\b|until|till|close|due|deadline|before|max|upper|bis|spat|fin|"
    r"fermeture|hasta|cierre|alle\b)|\w total$|结束|最晚|最迟|止|关门",
    partner="open",
    vague=names("deadline, due, due date, deliver by, not after, deliver before"),
    unless=_OTHER_HOURS,
)
_WINDOW = Field(
    names(
        "time window, delivery window, receiving window, receiving hours, delivery hours, "
        "收货时间, 收货时段, 时间窗, 时间窗口, 配送时间, 送货时间, opening hours, hours, 营业时间"
    ),
    "clock",
    holds="window",
    qualifiers=_OF_HOURS,
    clue=".",
    unless=_OTHER_HOURS,
)
FURTHER_RANGES = ("_2", "_3")


def _further(name: str, first: Field, suffix: str) -> Field:
    """The column of a second or third range of hours, as in `open2` or `TW2_START`."""
    headers = tuple(f"{header}{suffix}" for header in (name, *first.headers))
    partner = first.partner and first.partner + suffix
    return first._replace(headers=headers, clue="", partner=partner, vague=())


_HOURS = {"open": _OPEN, "close": _CLOSE, "window": _WINDOW}
TERM_FIELDS = {
    **_HOURS,
    **{
        name + suffix: _further(name, first, suffix)
        for suffix in FURTHER_RANGES
        for name, first in _HOURS.items()
    },
    "service_min": Field(
        names(
            "service, service time, service duration, unloading, unloading time, unload time, "
            "stop time, dwell time, 服务时间, 服务时长, 卸货时间, 卸货时长, 停留时间"
        ),
        "duration",
        sole=True,
        holds="duration",
        qualifiers=f"{_STORE} time duration delivery order planned fixed total in",
        vague=names("dwell, stop duration, handling time"),
        unless=PER_UNIT_CLUES,
    ),
    "goods_ready": Field(
        names("release time, goods available, 备货完成时间, 可发货时间"),
        "clock",
        holds="clock",
        qualifiers="time timestamp at from order depot planned",
        vague=names("release, order ready, load ready"),
    ),
    "vehicle_types": Field(
        names("vehicle type, allowed vehicles, truck types, truck type, 车型, 可用车型, 允许车型"),
        qualifiers="allowed permitted required",
        unless=BARRING_CLUES,
    ),
    "row_type": Field(()),
}


def amount_field(headers: tuple[str, ...], dimension: str = "count") -> Field:
    """A column that says how much is ordered."""
    unless = rf"{NO_ORDER_CLUES}|\bpickup\b"
    return Field(headers, dimension, True, "number", _OF_AN_ORDER, unless=unless)


AMOUNT_FIELDS = {
    "weight_kg": amount_field(
        names(
            "weight, order weight, gross weight, total weight, mass, wt, 重量, 总重量, "
            "总重, 毛重, 货重, 货物重量, kg, total pack weight, total package weight, brgew, "
            "btgew, bruttogewicht, gesamtgewicht, poids brut, peso bruto, gross kg"
        ),
        "mass",
    )._replace(vague=names("net weight, ntgew, net kg")),
    "boxes": amount_field(
        names(
            "box, cartons, carton, cases, box count, number of boxes, 箱子数, 箱数, 箱子, 箱装, "
            "箱子数量, 纸箱数"
        ),
        "boxes",
    ),
    "hanging": amount_field(
        names(
            "hanging garments, garments, hangers, goh, 件数, 挂装, 挂装数, 挂装件数, 挂件数, "
            "悬挂件数"
        )
    ),
    "pallets": amount_field(names("pallet, 托盘, 托盘数, 托数")),
    "volume_m3": amount_field(
        names("volume, 体积, 方数, total pack volume, total package volume"), "volume"
    ),
}
# These say what they count only through a unit, as in `Demand (t)`.
AMOUNT_HEADERS = {"", "demand", "quantity", "qty", "order", "load", "需求", "需求量", "数量"}
AMOUNT_HEADERS |= {"配送量", "订货量", "货量"}
DEMAND_CLUES = (
    "demand|quantit|weight|volume|pallet|box|crate|parcel|piece|garment|hanging|"
    "gewicht|menge|karton|palett|poids|coll?i|bultos|peso|cantidad|cajas|"
    r"\b(order(?! (id|number|code|line|date|time|type))|units|items|load|amount|kg|pcs)\b|"
    r"\b(tons?|tonnes?|cages?|totes?|kgs|lbs?|t|cbm|m3|bags?|rolls?|trays?|packages?)\b|"
    r"^pickup$|斤|净重|方数|需求|数量|重量|货量|订货|订单量|配送量|体积|托盘|箱数|件数|吨|公斤"
)
WINDOW_CLUES = (
    r"window|\b(open|close|earliest|latest|deadline|unloading|service|dwell|duration)|"
    "时间|时段|时长"
)
RECEIVING_CLUES = "window|deliver|receiv|earliest|latest|收货|送货|送达|配送|时间窗|最早|最晚"
# A header with one of these does not count one day's order, piece by piece.
SCALE_CLUES = r"week|month|year|annual|\b(wk|each)\b|thousand|000|万|[每/(][周月年]"
# A header with one of these is about something else, whatever its other words and its cells.
FOREIGN_CLUES = (
    r"\b(actual|real|depart|shift|break|lunch|driver|route|creat|updat|modif|chang|export|print|"
    r"scan|login|loading|origin|source|sender|pickup|invoice|paid|payment|cancel|duration|elapsed|"
    r"wait)|实际|创建|更新|发车|出发|下单|午休|时长"
)
# Figures under one of these are known to be none of ours.
UNRELATED_CLUES = (
    r"^(shipment|order|delivery)$|\b(id|code|number|line|row|index|seq\w*|rank|priority|level|tier|class|grade|group|zone|"
    r"region|district|cluster|route|trip|tour|vehicle|truck|driver|dock|floor|house|street|zip|"
    r"post\w*|plz|phone|tel\w*|mobile|fax|area|sqm|m 2|sqft|size|staff|employees?|population|"
    r"rating|score|year|month|week|day|version|price|cost|fee|tariff|revenue|sales|turnover|value|"
    r"rent|tax|vat|distance|km|miles|altitude|elevation|kwh|energy|connector|port|event|unnamed|"
    r"latitude|longitude)\b|^[xy]$|[经纬]度|"
    "号|码|金额|价|面积|电话|邮编|等级|销售|楼层|距离|海拔|充电量|费"
)
OWN_VALUE_HEADERS = {
    "lanes": ("bays", "车道数", "工位数", "换电工位"),
    "packs": ("batteries", "电池数", "电池数量"),
    "chargers": ("充电机数", "充电器数", "充电位"),
    "charger_kw": ("charger power", "充电功率"),
    "swap_min": ("swap time", "换电时间", "换电时长"),
    "plugs": ("connectors", "充电枪数", "充电桩数"),
    "plug_kw": ("plug power",),
}

ORDER_FIELDS = {
    "id": Field(
        names(f"{_SITE_IDS}, {_SITES}, {_NAMES}, ship to, destination, kunnr"),
        qualifiers=f"{_STORE} delivery id code number 编号 编码 代码",
        vague=names("id, code, 编号, 编码, name"),  # a bare `id` may well number the orders
    ),
    "date": Field(
        names("delivery date, 配送日期, 送货日期, 日期, delivery day, due date, lfdat"),
        holds="date",
        qualifiers="planned delivery ship shipment dispatch service visit route time",
        clue=".",
        vague=names("start date, window start date, order date, 订单日期, day"),
    ),
}
# A system's own bookkeeping, sums of money and lesser weights need no word.
SITE_ASIDES = (
    r"\b(created|creation|updated|modified|changed|exported|printed|tare)\b|创建|更新|"
    r"\b(invoice|tax|vat|net|gross|sales) (amount|value)|\border value|"
    r"\bamount (eur|usd|gbp|cny|rmb)\b"
)
# Nor do these, beside the date of delivery.
ORDER_ASIDES = rf"{SITE_ASIDES}|^(order|(window )?end) (date|日期)$"

_OF_A_VISIT = (
    "time date timestamp session charging charge transaction event swap vehicle truck local utc "
    "iso unix epoch at 充电 换电 车辆 时间"
)
_ARRIVING = "arrival start started begin connect connected connection plug plugged in entry 开始"
LOG_FIELDS = {
    "time": Field(
        names(
            "arrive, arrival, arrival time, arrive time, arrived, arrived at, timestamp, "
            "date time, 到达时间, 到站时间, 进站时间, 到达时刻, 时间, 时刻, start time, start, "
            "begin, plug in, connect, connection, check in, entry, 开始时间"
        ),
        "clock",
        holds="clock",
        qualifiers=f"{_OF_A_VISIT} {_ARRIVING}",
        clue=".",
        vague=names("minute, minutes, min"),
    ),
    "date": Field(
        names("arrival date, 日期, 到达日期"),
        holds="date alone",
        qualifiers=f"{_OF_A_VISIT} {_ARRIVING}",
        clue=".",
    ),
    "day": Field(names("day number, 天")),
    "station": Field(
        names("station id, site id, site, 换电站, 换电站编号, 站点, 站点编号, 站名"),
        qualifiers="id code number name swap charging 名称 编码",
    ),
    "soc": Field(
        names("soc in, arrival soc, state of charge, charge, 电量, 剩余电量"),
        "share",
        holds="number",
        qualifiers=f"{_ARRIVING} initial before battery at on",
    ),
    "patience_min": Field(
        names("patience, max wait, 耐心, 最长等待"), "duration", holds="duration"
    ),
    "row_type": Field(()),
}
# A log tells of leaving too, which the world works out for itself.
LOG_ASIDES = (
    r"\b(end|stop|finish|done|depart|leav|left|exit|out\b|disconnect|unplug|final|after|duration|"
    r"wait|meter|power|voltage)|"
    r"^(charging|charge|session|total) time|^min(ute)?s?$|结束|换上|离开|离站|时长"
)

PLAN_FIELDS = {
    "route": Field(
        names(
            "route id, route no, vehicle, vehicle id, truck, truck id, van, driver, tour, 路线, "
            "线路, 路线编号, 线路编号, 车辆, 车号, 车牌, 车次"
        ),
        qualifiers="id code number name planned",
    ),
    "site": Field(names(f"{_SITE_IDS}, stop id, id, 编号, {_SITES}"), qualifiers=_STORE),
    "order": Field(
        names("sequence, seq, stop number, stop no, stop order, position, 顺序, 次序, stop, 序号"),
        holds="number",
        qualifiers="stop visit delivery planned",
    ),
    "stops": Field(names("sites, stores, path, 路径, 站点顺序, 配送顺序, 途经站点")),
    "trip": Field(names("trip number, trip no, 趟次")),
    "vehicle_type": Field(names("truck type, 车型")),
    "share": Field(names("share of order"), holds="number"),
    "depart": Field(
        names("departure, depart time, departure time, 出发时间"), "clock", holds="clock"
    ),
    "charge_kwh": Field(names("charged kwh, 充电量"), "energy", holds="number"),
}

KIND_WORDS: dict[Kind, str] = {
    "depot": "depot, warehouse, dc, distribution centre, distribution center, hub, 配送中心, 仓库, "
    "物流中心, 车场, 总仓, lager, zentrallager, dépôt, entrepôt, almacén, depósito, deposito, "
    "magazzino, magazijn",
    "store": "store, shop, customer, client, outlet, 门店, 店铺, 商店, 客户, 门市, 零售店, "
    "需求点, 直营店, 加盟店, 专卖店, 旗舰店, kunde, filiale, magasin, tienda, cliente, negozio, "
    "loja, winkel, klant",
    "station": "station, swap station, swapping station, battery swap station, swap, bss, 换电站, "
    "电池交换站, 换电点, wechselstation",
    "charger": "charger, fast charger, charging station, charge point, charging point, 充电站, "
    "充电桩, 快充站, dc fast charger, dc charger, dcfc, ev charger, ladestation, ladesäule, "
    "borne de recharge, laadpaal",
}
TOTAL_WORDS = "(?:grand ?|sub ?-?)?totals?|sum|summe|gesamt|合计|总计|小计|共计|汇总|总和"

# Enough to read the words above in traditional characters.
SIMPLIFIED = str.maketrans(
    "門編號碼鋪舖戶點換電倉庫網稱類別種緯經東標開時間達貨營業結關務長總數裝紙掛懸盤體積訂噸車機單進餘線輛順徑場計匯彙樁狀態廢攬劃實際備",
    "门编号码铺铺户点换电仓库网称类别种纬经东标开时间达货营业结关务长总数装纸挂悬盘体积订吨车机单进余线辆顺径场计汇汇桩状态废揽划实际备",
)
