"""A header as words, whichever way a system joined, shortened or spelled them."""

import re
import unicodedata
from collections.abc import Collection
from functools import lru_cache

from scenarios.tables.cells import Cell, as_written, plain, word
from scenarios.tables.columns.vocabulary import SIMPLIFIED

LONGEST_HEADER = 80

# The word that we compare by, and what stands for it.
_SPELLINGS = {
    "arrival": "arr arrive arrived arrivals ankunft arrivee llegada aankomst",
    "box": "boxes bx ctn ctns carton cartons case cases karton kartons cajas",
    "close": "closes closing",
    "code": "cd key ref reference codigo codice",
    "count": "cnt",
    "customer": "cust cus customers client clients consignee receiver recipient kunde "
    "kunden cliente klant",
    "date": "dt dat datum fecha",
    "delivery": "del deliv dlv dlvy dlvry deliver delivered deliveries drop dropoff liefer "
    "anlieferung lieferung livraison entrega consegna levering 配送 送货",
    "destination": "dest",
    "distance": "strecke fahrstrecke distanz entfernung distancia distanza afstand",
    "duration": "dur dauer duree duracion durata",
    "energy": "energie energia",
    "id": "identifier",
    "latitude": "lat breedtegraad",
    "location": "loc locations",
    "longitude": "lon lng long lengtegraad",
    "name": "nm nom naam nome",
    "number": "no nr nbr num nummer numero",
    "open": "opens opening",
    "order": "ord orders 订单",
    "pallet": "pallets plt plts pal paletten palettes",
    "pickup": "pickups pu return returns returned collect collected collection collections "
    "backhaul empties 取货 取件 退货 回收 揽收",
    "planned": "plan scheduled sched requested req 计划",
    "quantity": "qty",
    "receiving": "recv rcv receive",
    "service": "svc srv serv servicio servizio",
    "site": "sites",
    "station": "stn stations",
    "store": "stores shop shops outlet outlets branch filiale filial magasin tienda winkel",
    "time": "tm times zeit uhrzeit heure hora temps tiempo tempo tijd",
    "temperature": "temperatur temperatura",
    "timestamp": "ts datetime dttm",
    "transaction": "txn trx",
    "total": "tot ttl sum 总",
    "type": "types typ tipo soort",
    "unloading": "unload entlade entladung dechargement descarga",
    "volume": "vol cube volumen",
    "warehouse": "whs whse",
    "weight": "wt wgt wght gewicht poids peso",
    "window": "tw win windows slot timeslot fenster venster creneau ventana",
}
_USUAL = {other: usual for usual, others in _SPELLINGS.items() for other in others.split()}
_MIXED_CASE = re.compile("kWh|kW|SoC")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_WORD = re.compile(r"(?:m|ft)3|[a-z]+|\d+|%|[^\W\d_a-z]+")


@lru_cache(maxsize=10_000, typed=True)
def key_of(cell: Cell) -> str:
    """A header or a code as it is compared: no case, punctuation or traditional characters."""
    return word(cell).translate(SIMPLIFIED) or plain(cell)


@lru_cache(maxsize=10_000, typed=True)
def words_of(header: Cell) -> tuple[str, ...]:
    """`CustNo` and `CUSTOMER_NBR` are both customer, number."""
    text = unicodedata.normalize("NFKD", as_written(header)[:LONGEST_HEADER])
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    text = _CAMEL_HUMP.sub(" ", _MIXED_CASE.sub(lambda unit: f" {unit[0].lower()} ", text))
    text = re.sub(r"pick[-_ ]+up", "pickup", text.lower().translate(SIMPLIFIED))
    return tuple(_USUAL.get(part, part) for part in _WORD.findall(text.replace("#", " number ")))


def says(header: Cell, clues: str) -> bool:
    """Whether the pattern `clues` is found in a header's words, set apart by spaces."""
    return bool(clues and re.search(clues, " ".join(words_of(header))))


def taken_apart(joined: str, known: Collection[str]) -> tuple[str, ...]:
    """`storelat` or `收货方纬度` as the fewest `known` words, or else as it is."""
    best: dict[int, tuple[str, ...]] = {0: ()}
    for end in range(1, len(joined) + 1):
        parts = ((start, _USUAL.get(joined[start:end], joined[start:end])) for start in best)
        ways = [
            (*best[start], part)
            for start, part in parts
            if part in known and (end - start > 1 or not joined.isascii())
        ]
        if ways:
            best[end] = min(ways, key=len)
    return best.get(len(joined), (joined,))
