"""Parsing TOML as people type it: in any encoding, with Windows paths, and with errors that show the line."""

import locale
import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from geohyacinth.common import InputError, log_warning
from geohyacinth.common.text import decode

_MAX_BYTES = 10e6
_TOKENS = re.compile(
    r"""
      \#[^\n]* | \"\"\".*?\"\"\" | '''.*?''' | '[^'\n]*'
    | \b(?:path|file|points|access|exclude|clip|area)\s*=\s*"(?!"")(?P<keyed>[^"\n]*)"
    | "(?P<path>(?:[A-Za-z]:\\|\.{1,2}\\|\\\\)[^"\n]* | [^"\n]*\\[^"\n]*\.[A-Za-z][\w-]{1,8})"
    | "(?:[^"\\\n]|\\.)*"
    """,
    re.VERBOSE | re.DOTALL,
)
_WELL_ESCAPED = re.compile(r"(?:[^\\]|\\\\|\\u[0-9A-Fa-f]{4}(?<!\\u00[01].))*")
REPEATED_SECTIONS = ("releases", "established", "treatments", "floods", "open_ends", "booms")
"""The sections of which a scenario may have several."""
_REPEATED = ("stages", *REPEATED_SECTIONS, "plans")
"""The sections of which a scenario, a species file or a file of plans may have several."""
_HINTS = (
    (r"[“”‘’]", "Replace its curly quotes with straight ones."),
    (r"^[\w. ]+=\s*\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}", "Write a date as year-month-day, such as 2026-12-01."),
    (r"^[\w. ]+=\s*-?\d+[, ]\d+\s*(#|$)", "Write a number with a decimal point and no separators: 26.5 or 1000."),
    (r"^[\w. ]+=\s*-?[\d.]+\s*[,;]", "Put several values in square brackets, with commas: [26, 27, 26]."),
    (r"^[\w. ]+=\s*-?(\.\d|0\d|\d+\.(?!\d))", "Write a number with no extra zero, and a digit each side of its point."),
    (r"^[\w. ]+=\s*-?[\d.]+\s*[^\d\s#.]", "Give the number without its unit."),
    (r"^[\w. ]+=\s*(#|$)", "Give it a value, or put # before it."),
    (r"^[\w. ]+=\s*[^\s\d\"'\[{+-]", "Put text in double quotes."),
    (r'"[^"]*\\', "Write a path with / between its folders."),
    (r"^\w+\s*:", "Put = between a key and its value."),
)


def with_literal_paths(text: str) -> str:
    """Double the backslashes in paths. In "data\\new\\track.shp", TOML would see a new line and a tab."""

    def mended(token: re.Match[str]) -> str:
        path = token["keyed"] or token["path"]
        if path is None or _WELL_ESCAPED.fullmatch(path):
            return token[0]
        return token[0].replace("\\", "\\\\")

    return _TOKENS.sub(mended, text)


def _is_legacy(data: bytes) -> bool:
    """Whether these bytes are neither UTF-8 nor UTF-16, and so are in some Windows code page."""
    return b"\0" not in data and "\ufffd" in data.decode(errors="replace")


def _text_of(path: Path) -> str:
    """Decode a file, and warn if a value in it may have been decoded wrongly."""
    if path.stat().st_size > _MAX_BYTES:
        raise InputError(f"{path.name} is too large to be a TOML file of settings. Check that it is the right file.")
    data = path.read_bytes()
    if data.isascii() and b"\0" not in data and b"\r" not in data:
        return data.decode()

    try:
        text = decode(data, path.name)
    except InputError:
        raise InputError(f"{path.name} is not plain text, or is damaged. Save it from a text editor.") from None
    if _is_legacy(data):
        with suppress(UnicodeError, LookupError):  # most likely it was typed on this computer
            text = decode(data.decode(locale.getencoding()).encode(), path.name)
    unsure = [token[0] for token in _TOKENS.finditer(text) if token[0][0] != "#" and not token[0].isascii()]
    if unsure and _is_legacy(data):
        log_warning(
            "encoding",
            f"{path.name} is not saved as UTF-8. If {unsure[0]:.80} is not what you typed, save it as UTF-8.",
        )
    return text


def _explained(error: tomllib.TOMLDecodeError, lines: list[str], path: Path) -> InputError:
    """Turn the parser's error into one that shows the line and suggests a repair."""
    fault, _, place = str(error).rpartition(" (at ")
    found = re.match(r"line (\d+)", place)
    number = int(found[1]) if found else len(lines)
    line = lines[min(number, len(lines)) - 1].strip()
    if re.search("overwrite|twice|redefine", fault):
        advice = "It is given twice. Keep one."
        heading = re.fullmatch(rf"\[\s*({'|'.join(_REPEATED)})\s*\]\s*(#.*)?", line)
        if heading:
            advice = f"To give several, write [[{heading[1]}]], in double brackets, above each."
    else:
        advice = next((hint for pattern, hint in _HINTS if re.search(pattern, line)), f"{fault}.")
    if not line.isascii() and _is_legacy(path.read_bytes()):
        # In Japanese and Chinese code pages, half of a letter can look like a quote or a backslash.
        advice = f"The file's encoding is not UTF-8, so it may be misread. Save it as UTF-8. If that fails: {advice}"
    return InputError(f"Line {number} of {path.name} is not valid TOML: `{line[:100]}`. {advice}")


def parse_toml(path: Path) -> dict[str, Any]:
    """Parse a TOML file, after mending Windows paths and pasted characters. A fault raises an InputError."""
    text = _text_of(path)
    # Text pasted from a web page or a word processor brings no-break spaces and long minus signs.
    mended = re.sub(r"(?m)^[^\"'#\n]+", lambda bare: bare[0].replace("\xa0", " ").replace("−", "-"), text)
    try:
        return tomllib.loads(with_literal_paths(mended))
    except tomllib.TOMLDecodeError as error:
        raise _explained(error, text.rstrip().split("\n"), path) from None
    except (RecursionError, ValueError):
        raise InputError(f"{path.name} has a value that is too long or too deeply nested. Correct it.") from None
