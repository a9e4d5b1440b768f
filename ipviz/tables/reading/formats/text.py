"""Decoding bytes into text, and guessing the encoding where the file does not say."""

import codecs
import itertools
import re
from collections.abc import Iterator

from ipviz.tables.notes import Note, TableError, quote
from ipviz.tables.reading.formats import unread

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
# In order of preference, where the detector has none.
_LATIN_PAGES = ["cp1252", "cp1250", "cp1254", "cp1257", "mac_roman", "cp850"]
_OTHER_PAGES = ["cp1251", "gb18030", "cp932", "cp949", "big5", "cp1253", "cp1255", "cp1256"]
# These break the detector's ties: any kana means Japanese, and only Hangul means Korean.
_OWN_SCRIPT = {"cp932": "[ぁ-ヶ]", "cp949": r"^[\x00-\x7f가-힣]+$"}
_SAMPLE_BYTES = 1_000_000
# The wrong code page gives undefined bytes, signs inside words, or half-width katakana.
_NONSENSE = re.compile(r"[\ufffd\uff61-\uff9f]|[^\W\d_][‚ƒ„†‡ˆ‰‹˜›¡-¬¯³¶¸¹»-¿±][^\W\d_]")
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
_UNDECODED = re.compile("[\udc80-\udcff]")


def decode(data: bytes, encoding: str | None) -> tuple[str, str, list[Note]]:
    """The text, the name of its encoding, and a warning if that was a guess."""
    notes = []
    if encoding := encoding or _marked_encoding(data):
        text = _decode_as(data, encoding)
    elif len(re.findall(rb"[\x01-\x08\x0e-\x19]", data[:4096])) > len(data[:4096]) / 50:
        unread.refuse(None)
    else:
        try:
            text, encoding = data.decode(), "UTF-8"
        except UnicodeDecodeError:
            if data[:4096].count(0) > len(data[:4096]) / 4:
                unread.refuse(None)
            text, encoding, note = _decode_legacy(data)
            notes.append(note)
    # NULs pad fixed-width exports, and Ctrl-Z ends old DOS files. Neither is text.
    return text.lstrip("\ufeff").replace("\0", "").rstrip("\x1a"), encoding, notes


def lines_of(text: str, skip: int) -> Iterator[str]:
    return itertools.islice((line[0] for line in _LINE.finditer(text)), skip, None)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Digits and separators in unmarked UTF-16 have a zero in every other byte.
    even, odd = data[0:2000:2], data[1:2000:2]
    for zeros, others, encoding in ((odd, even, "UTF-16-LE"), (even, odd, "UTF-16-BE")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 10:
            return encoding
    return None


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        problem = f"{quote(encoding)} is not a known encoding. Try utf-8, cp1252 or utf-16."
    except UnicodeError:
        problem = f"The file is not valid {encoding}. Choose another encoding, or save it as UTF-8."
    raise TableError(problem, "encoding")


def _decode_legacy(data: bytes) -> tuple[str, str, Note]:
    text = data.decode(errors="surrogateescape")
    sample = text[:_SAMPLE_BYTES]
    invalid = len(_UNDECODED.findall(sample))
    few = len(re.findall(r"[^\x00-\x7f]", sample)) >= 2 * invalid > 0
    # Other scripts make valid UTF-8 by chance, but not in among ASCII letters.
    amid_letters = re.search("[A-Za-z][\udc80-\udcff]|[\udc80-\udcff][A-Za-z]", sample)
    if (few and amid_letters) or text[0] == "\ufeff":
        # UTF-8 that was later edited in a Western code page.
        first = re.search(_UNDECODED, text)
        text = _UNDECODED.sub(lambda byte: _western(ord(byte[0]) - 0xDC00), text)
        encoding, problem = "UTF-8", "Some bytes are not UTF-8, and were read as cp1252"
    else:
        encoding = _guess_code_page(data)
        text = data.decode(encoding, errors="replace")
        first = re.search(r"[^\x00-\x7f]", text)
        problem = f"The file is not UTF-8, so its encoding is a guess: {encoding}"
    start = first.start() if first else 0
    before = re.split(r"[,;\t\r\n]", text[max(0, start - 20) : start])[-1]
    example = before + re.split(r"[,;\t\r\n]", text[start : start + 20])[0]
    note = Note(f"{problem}. Check that {quote(example)} is right.", True, "encoding")
    return text, encoding, note


def _western(byte: int) -> str:
    return bytes([byte]).decode("cp1252", errors="replace")


def _guess_code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    # Only cells with such bytes carry evidence; the numbers around them would drown it.
    start = re.search(rb"[\x80-\xff]", data)
    offset = max(0, start.start() - 100) if start else 0
    cells = re.split(rb'[,;"\t\r\n]', data[offset : offset + _SAMPLE_BYTES])
    words = b" ".join(dict.fromkeys(cell for cell in cells if not cell.isascii()))
    # Accents come singly among ASCII letters; other scripts come in runs.
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", words)))
    latin = in_runs <= len(re.findall(rb"[\x80-\xff]", words)) / 4
    # A few names tell a detector little, so the commonest page stands unless it makes nonsense.
    if latin and not _NONSENSE.search(words.decode("cp1252", errors="replace")):
        return "cp1252"
    pages = _LATIN_PAGES if latin else _OTHER_PAGES
    matches = from_bytes(words, cp_isolation=pages, threshold=0.5)
    mess = {page: match.chaos for match in matches for page in match.could_be_from_charset}

    def doubt(page: str) -> tuple[bool, float, bool]:
        text = words.decode(page, errors="replace")
        own = page in _OWN_SCRIPT and re.search(_OWN_SCRIPT[page], text)
        return bool(_NONSENSE.search(text)), mess.get(page, 1.0), not own

    return min(pages, key=doubt)
