"""The headers and words that users' tables are known to use, the likeliest first."""

from typing import NamedTuple

from scenarios.sites import Kind


class Field(NamedTuple):
    """One of our columns."""

    headers: tuple[str, ...]
    dimension: str = ""  # its units, as a key of `numbers.UNITS`
    sole: bool = False  # whether two columns that both look like it need the user's choice


def _field(headers: str, dimension: str = "", sole: bool = False) -> Field:
    return Field(tuple(headers.split(", ")), dimension, sole)


_SITE_IDS = (
    "site id, store id, shop id, customer id, station id, depot id, location id, site code, "
    "store code, shop code, customer code, station code, store number, store no, shop number, "
    "shop no, customer number, customer no, site number, site no, 门店编号, 门店编码, 门店代码, "
    "门店号, 门店id, 店号, 店铺编号, 店铺编码, 客户编号, 客户编码, 站点编号, 站点编码, 站点id, "
    "换电站编号, 仓库编号, 网点编号"
)
_SITES = "site, store, shop, customer, location, 门店, 店铺, 客户, 站点, 网点"
_NAMES = (
    "site name, store name, shop name, customer name, station name, depot name, 名称, 门店名称, "
    "店名, 店铺名称, 客户名称, 站点名称, 站名, 换电站名称, 仓库名称, 网点名称"
)

SITE_FIELDS = {
    "id": _field(f"{_SITE_IDS}, code, 编号, 编码, 代码, no, nr, number, node, 序号, #"),
    "kind": _field("type, site type, location type, role, category, 类型, 类别, 站点类型, 种类"),
    "name": _field(f"{_NAMES}, {_SITES}, station, depot, 换电站, 仓库"),
    "lat": _field("latitude, store latitude, 纬度, 门店纬度, 北纬, y", sole=True),
    "lon": _field("longitude, lng, long, store longitude, 经度, 门店经度, 东经, x", sole=True),
    "lon_lat": _field("lng lat, long lat, longitude latitude, 经度纬度, 经纬度, 经纬度坐标"),
    "lat_lon": _field("lat lng, lat long, latitude longitude, 纬度经度, 纬经度"),
    "coordinates": _field("coords, coordinate, gps, position, geometry, wkt, 坐标, 位置"),
    "open": _field(
        "opens, open time, opening time, opening, earliest, ready time, window start, tw start, "
        "from, start, start time, 开始时间, 最早时间, 最早送达, 最早收货时间, 收货开始, "
        "收货开始时间, 开门时间, 营业开始, 左时间窗"
    ),
    "close": _field(
        "closes, close time, closing time, closing, latest, due time, window end, tw end, to, "
        "until, end, end time, 结束时间, 最晚时间, 最晚送达, 最晚收货时间, 收货结束, "
        "收货结束时间, 截止时间, 关门时间, 营业结束, 右时间窗"
    ),
    "window": _field(
        "time window, delivery window, receiving window, receiving hours, delivery hours, "
        "收货时间, 收货时段, 时间窗, 时间窗口, 配送时间, 送货时间, opening hours, hours, 营业时间"
    ),
    "service_min": _field(
        "service, service time, service duration, unloading, unloading time, unload time, "
        "stop time, dwell time, 服务时间, 服务时长, 卸货时间, 卸货时长, 停留时间",
        "duration",
        sole=True,
    ),
}
QUANTITY_FIELDS = {
    "weight_kg": _field(
        "weight, order weight, gross weight, net weight, total weight, mass, wt, 重量, 总重量, "
        "总重, 毛重, 货重, 货物重量",
        "mass",
        sole=True,
    ),
    "boxes": _field(
        "box, cartons, carton, cases, box count, number of boxes, 箱子数, 箱数, 箱子, 箱装, "
        "箱子数量, 纸箱数",
        "boxes",
        sole=True,
    ),
    "hanging": _field(
        "hanging garments, garments, hangers, goh, 件数, 挂装, 挂装数, 挂装件数, 挂件数, 悬挂件数",
        "count",
        sole=True,
    ),
}
CAPACITY_FIELDS = {
    "pallets": _field("pallet, 托盘, 托盘数, 托数", "count", sole=True),
    "volume_m3": _field("volume, 体积, 方数", "volume", sole=True),
}
# These say what they count only through a unit, as in `Demand (t)`.
AMOUNT_HEADERS = {"", "demand", "quantity", "qty", "order", "load", "需求", "需求量", "数量"}
AMOUNT_HEADERS |= {"配送量", "订货量", "货量"}
DEMAND_CLUES = (
    "demand|quantit|qty|weight|volume|pallet|carton|box|crate|parcel|piece|garment|hanging|cases|"
    "gewicht|menge|karton|palett|poids|colis|peso|cantidad|cajas|"
    r"\b(orders?|units|items|load|amount|kg|pcs|tons?|tonnes?|cages?|totes?)\b|"
    r"\b(wt|wgt|kgs|lbs?|t|cbm|m3|vol|ctns?|plts?|bags?|rolls?|trays?|packages?)\b|斤|净重|方数|"
    "需求|数量|重量|货量|订货|订单量|配送量|体积|托盘|箱数|件数|吨|公斤"
)
WINDOW_CLUES = r"window|\b(open|clos|earliest|latest|deadline|unload|service)|时间|时段|时长"
RECEIVING_CLUES = "window|deliver|receiv|earliest|latest|收货|送货|送达|配送|时间窗|最早|最晚"
# A header with one of these does not count one day's order, piece by piece.
SCALE_CLUES = r"week|month|year|annual|\b(wk|each)\b|thousand|000|万|[每/(][周月年]"
STATION_HEADERS = {
    "lanes": ("bays", "车道数", "工位数", "换电工位"),
    "packs": ("batteries", "电池数", "电池数量"),
    "chargers": ("充电机数", "充电器数", "充电位"),
    "charger_kw": ("charger power", "充电功率"),
    "swap_min": ("swap time", "换电时间", "换电时长"),
}

ORDER_FIELDS = {
    # In a table of orders, a bare `id` may well number the orders.
    "id": _field(f"{_SITE_IDS}, {_SITES}, id, code, 编号, 编码, name, {_NAMES}"),
    "date": _field("delivery date, 配送日期, 送货日期, 日期, order date, 订单日期, day"),
}
LOG_FIELDS = {
    "time": _field(
        "arrive, arrival, arrival time, arrive time, arrived, arrived at, timestamp, date time, "
        "到达时间, 到站时间, 进站时间, 到达时刻, 时间, 时刻, minute, minutes, min",
        "duration",
    ),
    "date": _field("arrival date, 日期, 到达日期"),
    "day": _field("day number, 天"),
    "station": _field("station id, site id, site, 换电站, 换电站编号, 站点, 站点编号, 站名"),
    "soc": _field("soc in, arrival soc, state of charge, charge, 电量, 剩余电量", "share"),
    "patience_min": _field("patience, max wait, 耐心, 最长等待", "duration"),
}
PLAN_FIELDS = {
    "route": _field(
        "route id, route no, vehicle, vehicle id, truck, truck id, van, driver, tour, 路线, 线路, "
        "路线编号, 线路编号, 车辆, 车号, 车牌, 车次"
    ),
    "site": _field(f"{_SITE_IDS}, stop id, id, 编号, {_SITES}"),
    "order": _field(
        "sequence, seq, stop number, stop no, stop order, position, 顺序, 次序, stop, 序号"
    ),
    "stops": _field("sites, stores, path, 路径, 站点顺序, 配送顺序, 途经站点"),
}

KIND_WORDS: dict[Kind, str] = {
    "depot": "depot, warehouse, dc, distribution centre, distribution center, hub, 配送中心, 仓库, "
    "物流中心, 车场, 总仓",
    "store": "store, shop, customer, client, outlet, 门店, 店铺, 商店, 客户, 门市, 零售店, "
    "需求点, 直营店, 加盟店, 专卖店, 旗舰店",
    "station": "station, swap station, swapping station, battery swap station, swap, bss, 换电站, "
    "电池交换站, 换电点",
}
TOTAL_WORDS = "(?:grand ?|sub ?-?)?totals?|sum|summe|gesamt|合计|总计|小计|共计|汇总|总和"

# Enough to read the words above in traditional characters.
SIMPLIFIED = str.maketrans(
    "門編號碼鋪舖戶點換電倉庫網稱類別種緯經東標開時間達貨營業結關務長總數裝紙掛懸盤體積訂噸車機單進餘線輛順徑場計匯彙",
    "门编号码铺铺户点换电仓库网称类别种纬经东标开时间达货营业结关务长总数装纸挂悬盘体积订吨车机单进余线辆顺径场计汇汇",
)
