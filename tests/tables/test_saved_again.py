"""The services' own files give the same values after Windows or a spreadsheet has saved them again."""

import re
from pathlib import Path

import numpy as np
import pytest
from dated_tables import READERS

from geohyacinth.common import InputError, WarningLog
from geohyacinth.common.text import decode

CASES = Path(__file__).parents[1] / "cases"
FILES = sorted(
    file
    for file in CASES.glob("*/*")
    if re.match(r"(discharge|wind|weather)-.*\.(csv|txt)$", "/".join(file.parts[-2:]))
)


def in_one_column(text):
    return "".join('"' + line.replace('"', '""') + '",,\r\n' for line in text.splitlines()).encode()


WAYS = {
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "in the wrong code page and back": lambda text: text.encode().decode("cp1252").encode("utf-8-sig"),
    "in one column": in_one_column,
}


def values_in(path, kind):
    return READERS[kind][0](path, WarningLog(quiet=True))


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.parent.name)
def test_a_file_gives_the_same_values_in_every_way(tmp_path, file):
    kind = file.parent.name.partition("-")[0]
    for way, save in WAYS.items():
        (path := tmp_path / "again.csv").write_bytes(save(decode(file.read_bytes(), file.name)))
        np.testing.assert_array_equal(values_in(path, kind), values_in(file, kind), way)


def test_a_column_of_values_is_not_named_by_its_station(tmp_path):
    text = "#Station,Flow Creek\n#Parameter,Water level\n#Unit,m\n#Timestamp,Value\n2026-12-01,1.5\n2026-12-02,1.6\n"
    (path := tmp_path / "level.csv").write_text(text)
    with pytest.raises(InputError, match="no column of discharges"):
        values_in(path, "discharge")
