"""Whatever is done to a file, reading it gives a case or an InputError."""

import io
import warnings
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import convhp
from tests.support.random_cases import random_case
from tests.support.samples import MATPOWER, PGLIB

TOKENS = [
    *(bytes([c]) for c in b",;\t\n\r\"'[]{}:.-e%=#\0\xff 019"),
    b"NaN", b"inf", b"1e999", b"9" * 400, b"null", b"true", b"[]", b"{}", b"...", b"\xff\xfe",
    b"2030-13-45", b"24:00", b"period", "é٣²".encode(), b"", b"", b"",
]  # fmt: skip
EDITS = st.lists(
    st.tuples(
        st.integers(0, 10**4), st.integers(0, 6), st.sampled_from(TOKENS) | st.binary(max_size=3)
    ),
    min_size=1,
    max_size=3,
)
many = settings(max_examples=8 * settings().max_examples)


def edited(data, edits):
    for place, length, token in edits:
        place = place * 7919 % (len(data) + 1)
        data = data[:place] + token + data[place + length :]
    return data


def check(path):
    try:
        with warnings.catch_warnings(action="ignore", category=convhp.InputWarning):
            assert isinstance(convhp.load(path), convhp.Case)
    except convhp.InputError as error:
        assert path.name in str(error)


@many
@given(st.integers(0, 9), st.integers(0, 9), EDITS)
def test_folders(tmp_path_factory, seed, which, edits):
    convhp.save(random_case(seed), folder := tmp_path_factory.mktemp("fuzz"))
    files = sorted(folder.iterdir())
    file = files[which % len(files)]
    file.write_bytes(edited(file.read_bytes(), edits))
    check(folder)


@pytest.mark.parametrize(
    ("name", "text"), [("case.m", MATPOWER), ("case.json", PGLIB)], ids=["m", "json"]
)
@many
@given(edits=EDITS)
def test_single_files(tmp_path_factory, name, text, edits):
    (path := tmp_path_factory.getbasetemp() / name).write_bytes(edited(text.encode(), edits))
    check(path)


@given(st.integers(0, 20), EDITS)
@settings(max_examples=3 * settings().max_examples)
def test_workbooks(tmp_path_factory, which, edits):
    convhp.save(random_case(1), path := tmp_path_factory.mktemp("fuzz") / "case.xlsx")
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as old, zipfile.ZipFile(path, "w") as new:
        for k, name in enumerate(old.namelist()):
            new.writestr(name, edited(old.read(name), edits) if k == which else old.read(name))
    if which > 16:
        path.write_bytes(edited(path.read_bytes(), edits))
    check(path)
