"""Text as people save and type it: its encoding, accents, and look-alike signs."""

import codecs
import re
import unicodedata

from geohyacinth.common.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0xA0)}
"""Code page 1252, which keeps the five bytes that it lacks, so that the text can still be read in another."""
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\x1a]")
_SIGNS = str.maketrans({"−": "-", "–": "-", "—": "-", "’": "'", "º": "°", "˚": "°"})


def decode(data: bytes, label: str) -> str:
    """Read a file's bytes as text with plain line ends, whatever its encoding.

    Raises:
        InputError: If the bytes are no text. ``label`` names the file in the message.
    """
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    even = data[:2000:2].count(0)
    odd = data[1:2000:2].count(0)
    if encoding is None and max(even, odd) > len(data[:2000]) / 4:
        encoding = "utf-16-le" if odd > even else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{label} is damaged or cut short. Save or download it again.") from None
        # Digits and delimiters are the same in every code page, so a wrong guess can only garble a name.
        text = data.removeprefix(codecs.BOM_UTF8).decode("latin-1").translate(_WINDOWS)
    # Databases end some cells with a NUL; a run of them is a block that was never written.
    text = re.sub(r'(?<!\0)\0(?=[,;|"\s])', "", text.rstrip("\0"))
    if "\0" in text:
        raise InputError(f"{label} is not a table of text, or is damaged. Save it as CSV or Excel.")
    return _INVISIBLE.sub("", text).replace("\r\n", "\n").replace("\r", "\n")


def in_code_page(text: str, page: str) -> str:
    """Give what ``decode`` would have given, had it known the file's code page.

    Raises:
        UnicodeError: If the text cannot be in that code page.
    """
    return text.translate({ord(letter): byte for byte, letter in _WINDOWS.items()}).encode("latin-1").decode(page)


def plain(text: str) -> str:
    """Put text in lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text.replace("º", "°").replace("˚", "°")).casefold()
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def compact(text: str) -> str:
    """Keep only the letters and digits of the ``plain`` text."""
    return re.sub(r"[\W_]+", "", plain(text))


def words_in(text: str) -> list[str]:
    """Split text into whole words, in lower case and without accents. A capital starts a word."""
    return re.findall(r"[^\W_]+", plain(with_capitals_apart(text)))


def with_capitals_apart(text: str) -> str:
    """Put a space before a capital that starts a word, as in MaxTemp. Symbols such as mL stay whole."""
    return re.sub(r"(?<=[^\W\d_][a-zà-ÿ])(?=[A-Z])", " ", text)


def tidy(cell: str) -> str:
    """Give a cell plain spaces, digits and signs, and drop the marks that make a spreadsheet keep it as text."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell.translate(_SIGNS))
    return cell.strip().removeprefix("'").removeprefix('="').strip('"').strip()
