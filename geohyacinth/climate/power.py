"""Downloading NASA POWER's daily record for a point. Nothing else in the package asks anything of the network.

The service is described at https://power.larc.nasa.gov/docs/services/api/. It takes 20 parameters at most and blocks
those who ask too often, so the whole record is one request, which is repeated only twice and after a wait.
"""

import datetime
import http.client
import json
import os
import re
import ssl
import time
import urllib.error
import urllib.parse
import urllib.request
from pathlib import Path

import certifi
import numpy as np
import pandas as pd

from geohyacinth.climate.readers.readings import LongitudeLatitude
from geohyacinth.common import GeohyacinthError, InputError, Warn, counted, ignore_warning, replacing
from geohyacinth.common.table_keys import TableKeys
from geohyacinth.tables import ColumnSpec, read_table
from geohyacinth.tables.times import date_spec, require_times, time_specs
from geohyacinth.version import __version__

ADDRESS = "https://power.larc.nasa.gov/api/temporal/daily/point"
ADDRESS_VARIABLE = "GEOHYACINTH_POWER_URL"
FIRST_DAY = datetime.date(1981, 1, 1)
PARAMETERS = ("T2M_MAX", "T2M_MIN", "T2M", "T2MDEW", "U10M", "V10M", "WS10M", "WD10M")
"""The daily means of the components give the day's drift. WS10M is a mean of speeds, and serves only in their lack."""
_NEEDED = PARAMETERS[:4]

_MISSING = -999
_USUAL_LAG_DAYS = 7
_BUSY = (429, 500, 502, 503, 504)
_WAITS_S = (5, 20)
_LONGEST_WAIT_S = 60
_TIMEOUT_S = 120
_MAX_BYTES = 20_000_000
"""The whole record since 1981 is about 1 MB."""
_BY_HAND = "Try again later, or download the daily CSV from NASA POWER's Data Access Viewer."


def _url(site: LongitudeLatitude, start: datetime.date, end: datetime.date) -> str:
    address = os.environ.get(ADDRESS_VARIABLE) or ADDRESS
    if not address.startswith(("http://", "https://")):
        raise InputError(f"{ADDRESS_VARIABLE} must start with https:// or http://. Correct it, or remove it.")
    query = {
        "parameters": ",".join(PARAMETERS),
        "community": "AG",
        # Its cells are half a degree wide, so it need not learn the place more exactly.
        "longitude": f"{(site[0] + 180) % 360 - 180:.2f}",
        "latitude": f"{site[1]:.2f}",
        "start": f"{start:%Y%m%d}",
        "end": f"{end:%Y%m%d}",
        "format": "CSV",
        "time-standard": "LST",
    }
    return f"{address}?{urllib.parse.urlencode(query)}"


def _refusal(error: urllib.error.HTTPError) -> GeohyacinthError:
    """Make the error for a refused request, with the reasons that the service gives, under "messages" or "detail"."""
    try:
        answer = json.loads(error.read(10_000))
        reasons = answer.get("messages") or [part["msg"] for part in answer["detail"]]
    except (OSError, http.client.HTTPException, ValueError, LookupError, TypeError, AttributeError):
        reasons = [error.reason]
    told = "".join(letter for letter in " ".join(map(str, reasons))[:300] if letter.isprintable()).rstrip(".")
    is_about_dates = error.code == 422 and re.search(r"\b(dates?|start|end|temporal)\b", told, re.I)
    repair = "Check --start and --end." if is_about_dates else _BY_HAND
    return GeohyacinthError(f"NASA POWER answered with error {error.code}: {told}. {repair}")


def _trusting() -> ssl.SSLContext:
    """Trust the system's certificates and certifi's, since python.org's Python for macOS has none of its own."""
    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())
    return context


def _get(url: str) -> bytes:
    request = urllib.request.Request(url, headers={"User-Agent": f"geohyacinth/{__version__}"})
    with urllib.request.urlopen(request, timeout=_TIMEOUT_S, context=_trusting()) as response:
        data: bytes = response.read(_MAX_BYTES)
        if response.length or len(data) == _MAX_BYTES:
            raise http.client.IncompleteRead(b"")
    return data


def _fetch(url: str, warn: Warn) -> bytes:
    waits_s = list(_WAITS_S)
    while True:
        try:
            return _get(url)
        except urllib.error.HTTPError as error:
            with error:
                asked = error.headers.get("Retry-After", "")
                if error.code not in _BUSY or not waits_s or (asked.isdecimal() and int(asked) > _LONGEST_WAIT_S):
                    raise _refusal(error) from None
            usual_s = waits_s.pop(0)
            wait_s = int(asked) if asked.isdecimal() else usual_s
            warn("slow", f"NASA POWER is busy (error {error.code}). Trying again in {wait_s} s.")
            time.sleep(wait_s)
        except http.client.HTTPException:
            raise GeohyacinthError(f"The answer from NASA POWER was cut short or garbled. {_BY_HAND}") from None
        except (OSError, ValueError) as error:
            cause = getattr(error, "reason", error)
            repair = "Check the connection; behind a proxy, set HTTPS_PROXY."
            if isinstance(cause, ssl.SSLCertVerificationError):
                repair = (
                    "Check this computer's date. If your network inspects its traffic, set SSL_CERT_FILE to a file "
                    "with its certificate."
                )
            raise GeohyacinthError(f"NASA POWER cannot be reached ({cause}). {repair}") from None


def _whole_days(path: Path) -> pd.DatetimeIndex:
    """List the dates on which the file has every temperature."""
    wanted = [ColumnSpec(name, (name,)) for name in _NEEDED]
    try:
        table = read_table(path, [*time_specs(TableKeys()), *wanted], ignore_warning)
        values = np.array([table.require(column).numbers() for column in wanted])
        dates = pd.DatetimeIndex(require_times(table, date_spec(table.keys), ignore_warning).moments)
    except InputError:
        raise GeohyacinthError(
            f"The answer is not NASA POWER's daily table; a login page or a proxy may be in the way. {_BY_HAND}"
        ) from None
    return dates[(values > _MISSING).all(axis=0)]


def save_record(
    site: LongitudeLatitude, start: datetime.date, end: datetime.date, path: Path, warn: Warn
) -> pd.DatetimeIndex:
    """Save the file as the service sends it, with its credit, but only if it is sound.

    Args:
        site: The longitude and the latitude.
        start: The first day.
        end: The last day.
        path: The file to write.
        warn: Is told of waits and gaps.

    Returns:
        The days that have values.

    Raises:
        GeohyacinthError: If the service cannot be reached, refuses, or sends no values.
    """
    data = _fetch(_url(site, start, end), warn)
    try:
        with replacing(path) as temporary:
            temporary.write_bytes(data)
            days = _whole_days(temporary)
            if days.empty:
                raise GeohyacinthError(
                    f"NASA POWER has no values from {start} to {end}. It lags by some days: give an earlier --start."
                )
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another place with -o.") from None
    settled = pd.date_range(start, min(end, datetime.date.today() - datetime.timedelta(_USUAL_LAG_DAYS)))
    gaps = settled[~settled.isin(days)]
    if len(gaps):
        warn(
            "incomplete",
            f"NASA POWER lacks values for {counted(len(gaps), 'day')}, from {gaps[0]:%Y-%m-%d}. A run fills such gaps.",
        )
    return days
