"""Reading a user's file as text, whatever it was saved in."""

import codecs
import re
import stat
import unicodedata
from contextlib import suppress
from pathlib import Path

from scenarios.errors import InputError, nearest_word, warn
from scenarios.wording import shown_path

MOST_FILE_BYTES = 300_000_000

# UTF-32 first, since its mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
    (codecs.BOM_UTF8, "UTF-8"),
    ("\ufeff".encode("gb18030"), "GB18030"),
)
_WITH_VENDORS = "swapfleet.vendors"
_BIG5_PAGES = ("big5hkscs", "cp950", "big5")
_SAMPLE_BYTES = 200_000
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"]
_CODE_PAGES += ["cp932", "cp949", "cp1252"]
# Nearly every Chinese table of sites has some of these, and a wrong decoding almost never does.
_CHINESE_CLUES = frozenset("店站路门門编編号號称稱经經纬緯仓倉市区區时時箱日配送")
_WESTERN_LETTERS = frozenset("àáâãäåæçèéêëìíîïñòóôõöøùúûüßœÿ")
_WESTERN_SIGNS = frozenset("\u00a0€°ºª²³·–—‘’“”„…«»£§×©®™")


def _vendor_character(error: UnicodeError) -> tuple[str, int]:
    """What Windows and Hong Kong add to the Chinese code pages, and Python's codecs lack."""
    if isinstance(error, UnicodeDecodeError):
        pair = error.object[error.start : error.start + 2]
        if error.encoding.startswith("gb") and pair[0] == 0x80:
            return "€", error.start + 1
        for other in _BIG5_PAGES if error.encoding in _BIG5_PAGES else ():
            with suppress(UnicodeDecodeError):
                return pair.decode(other), error.start + 2
    raise error


codecs.register_error(_WITH_VENDORS, _vendor_character)


def read_bytes(path: Path, most_bytes: int = MOST_FILE_BYTES) -> bytes:
    """The content of a file of at most `most_bytes`."""
    place = shown_path(path)
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{place} is a folder. Name a file in it.")
        if status.st_size <= most_bytes:
            with path.open("rb") as file:
                # A pipe or a device has no size until it is read.
                data = file.read() if stat.S_ISREG(status.st_mode) else file.read(most_bytes + 1)
            if len(data) <= most_bytes:
                return data
    except FileNotFoundError as error:
        raise InputError(f"{place}: no such file. {_missing_remedy(path)}") from error
    except OSError as error:
        raise InputError(
            f"{place}: cannot be read ({error.strerror}). Check the path and its permissions, "
            "and close any program that holds the file."
        ) from error
    raise InputError(
        f"{place} is larger than the limit of {most_bytes / 1e6:g} MB. "
        "Check that it is the right file, or keep only the part that you need."
    )


def _missing_remedy(path: Path) -> str:
    try:
        nearest = nearest_word(path.name, (other.name for other in path.parent.iterdir()))
    except OSError:
        nearest = None
    return f"Did you mean {nearest}?" if nearest else "Check the path."


def read_text(path: Path | str, most_bytes: int = MOST_FILE_BYTES) -> str:
    """The text of a file in any usual encoding, with `\\n` for every line end."""
    return decode(read_bytes(Path(path), most_bytes), shown_path(Path(path)))[0]


def decode(data: bytes, place: str, legacy_encoding: str | None = None) -> tuple[str, str]:
    """The text in `data` and its encoding, which is `legacy_encoding` if it is not Unicode."""
    encoding = _unicode_encoding(data) or legacy_encoding or _guess_legacy(data, place)
    try:
        text = data.decode(encoding, _WITH_VENDORS)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{place}, line {line}: the bytes {data[error.start : error.end].hex(' ')} are not "
            f"{encoding} text. Retype that line, and save the file as UTF-8."
        ) from error
    # Old Windows programs end a file with Ctrl-Z, and some pad it with zeros.
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise _not_text(place)
    return re.sub(r"\r\r?\n?", "\n", text) if "\r" in text else text, encoding


def _not_text(place: str) -> InputError:
    return InputError(f"{place} is not text in a known encoding. Save it as UTF-8.")


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:4000].rstrip(b"\0")
    if start.count(0) > len(start) / 20:
        return "UTF-16-LE" if start[1::2].count(0) > start[::2].count(0) else "UTF-16-BE"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "UTF-8"


def _is_damaged_utf8(sample: bytes) -> bool:
    text = sample.decode("utf-8", errors="replace")
    beyond_ascii = len(text) - len(text.encode("ascii", errors="ignore"))
    return text.count("\ufffd") <= beyond_ascii / 4


def _guess_legacy(data: bytes, place: str) -> str:
    first = re.search(rb"[\x80-\xff]", data)
    start = data.rfind(b"\n", 0, first.start() if first else 0) + 1
    sample = data[start : start + _SAMPLE_BYTES]
    if len(sample) == _SAMPLE_BYTES:
        sample = sample.rpartition(b"\n")[0] or sample
    if b"\0" in sample.rstrip(b"\0"):
        raise _not_text(place)
    scores = {name: _chinese_score(sample, name) for name in ("GB18030", "cp950")}
    chinese, score = max(scores.items(), key=lambda item: item[1])
    if score > 1:
        return chinese
    if _is_damaged_utf8(sample):
        return "UTF-8"  # decoding then names the line
    encoding = "cp1252" if _looks_western(sample) else chinese if score > 0.9 else _detect(sample)
    if encoding is None:
        raise _not_text(place)
    word = re.search(r"\w{0,12}[^\x00-\x7f]+\w{0,12}", sample.decode(encoding, errors="replace"))
    warn(
        f"{place} is not UTF-8 and was read as {encoding}, which gives "
        f"{word[0][:30] if word else ''!r}. If that is wrong, save the file as UTF-8 or, "
        "for a table, set tables.encoding."
    )
    return encoding


def _chinese_score(sample: bytes, encoding: str) -> float:
    """How usual the characters are, from 0 to 1, and more where there are clues."""
    try:
        characters = {c for c in sample.decode(encoding, _WITH_VENDORS) if c > "\x7f"} - {"€"}
    except UnicodeDecodeError:
        return 0
    usual = sum(_usualness(c, encoding) for c in characters) / max(len(characters), 1)
    clues = len(characters & _CHINESE_CLUES)
    return usual + (0.5 + clues / 100 if clues > len(characters) / 200 else 0)


def _usualness(character: str, encoding: str) -> float:
    if not "\u4e00" <= character <= "\u9fff":
        punctuation = unicodedata.category(character)[0] in "PZ" or character >= "\uff00"
        return float(punctuation or character in _WESTERN_LETTERS)
    # Both standards put their frequent characters first.
    simplified = b"\xb0" <= character.encode("gb2312", errors="ignore") < b"\xd8"
    traditional = b"\xa4" <= character.encode("big5", errors="ignore") < b"\xc7"
    if encoding == "cp950":
        return float(traditional)
    return 1 if simplified else 0.5 * traditional


def _looks_western(sample: bytes) -> bool:
    text = sample.decode("cp1252", errors="replace").lower()
    runs = re.findall(r"[^\x00-\x7f]+", text)
    usual = set("".join(runs)) <= _WESTERN_LETTERS | _WESTERN_SIGNS
    return usual and sum(map(len, runs)) < 2 * len(runs)


def _detect(sample: bytes) -> str | None:
    from charset_normalizer import from_bytes

    # Digits and separators say nothing of the language, and would drown the words.
    words = b" ".join(re.findall(rb"[^,;\t\r\n]*[\x80-\xff][^,;\t\r\n]*", sample[:20_000]))
    for evidence in (words, sample):
        best = from_bytes(evidence, cp_isolation=[*_CODE_PAGES, "gb18030", "cp950"]).best()
        if best:
            return best.encoding
    return None if "\ufffd" in sample.decode("cp1252", errors="replace") else "cp1252"
