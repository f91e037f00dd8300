import bz2
import gzip
import io
import lzma
import os
import sys

import pytest

from fptkc import limits
from fptkc.budget import Budget
from fptkc.errors import InputError, LimitError, MemoryLimitError, TimeLimitError
from fptkc.files import Text, read_text
from fptkc.files.compression import BLOCK

CLEAN = "vars café b\ncafé | b\n"
PACKERS = [gzip.compress, bz2.compress, lzma.compress]


@pytest.fixture
def read(tmp_path):
    def read(data, budget=None):
        (tmp_path / "input").write_bytes(data)
        return read_text(tmp_path / "input", budget)

    return read


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\u2028"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_every_unicode_form_gives_the_clean_text(read, mark, end, encoding):
    text = read((mark + CLEAN.replace("\n", end)).encode(encoding))
    assert (text.content, text.notes) == (CLEAN, ())


def test_utf32_and_a_dos_end_mark_are_read(read):
    assert read(CLEAN.encode("utf-32")).content == CLEAN
    assert read(CLEAN.encode() + b"\x1a").content == CLEAN


def test_a_legacy_code_page_is_read_with_a_note_on_its_first_line(read):
    text = read("vars café b\n".encode() + "café | b\n".encode("cp1252"))
    assert text.content == CLEAN
    assert "input:2: this is not UTF-8" in text.notes[0]


def test_unassigned_legacy_bytes_do_not_end_a_comment(read):
    assert read(b"# \x81\x85 a\n").content == "# \x81… a\n"


def test_look_alikes_are_replaced_except_in_quoted_names():
    text = Text("t", '3\xa0a −\u200b b ≤ １ + "x−y\xa0≤" + “p–q” ≠ "\\"−"\r\n')
    assert text.content == '3 a - b <= 1 + "x−y\xa0≤" + "p–q" != "\\"−"\n'


@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_block_borders_split_no_character_and_no_line_end(read, end):
    tail = CLEAN.replace("\n", end).encode()
    for before in range(len(tail) + 1):
        padding = "#" * (BLOCK - before)
        assert read(padding.encode() + tail * 2).content.removeprefix(padding) == CLEAN * 2


@pytest.mark.parametrize("pack", PACKERS)
def test_compression_is_told_by_content_and_may_have_several_streams(read, pack):
    long = "1 2 0\n" * 400_000
    assert read(pack(CLEAN.encode("utf-16"))).content == CLEAN
    assert read(pack(long.encode()) + pack(b"3 0\n") + bytes(8)).content == long + "3 0\n"


@pytest.mark.parametrize("pack", PACKERS)
def test_cut_and_damaged_archives_are_refused(read, pack):
    packed = pack(CLEAN.encode())
    with pytest.raises(InputError, match="cut short"):
        read(packed[:-3])
    with pytest.raises(InputError, match="damaged"):
        read(packed + b"?" + packed[1:])


def test_the_size_limit_and_the_budget_hold_while_unpacking(read, monkeypatch):
    packed = gzip.compress(b"1 0\n" * (1 << 20), 1) * 100
    with pytest.raises(MemoryLimitError):
        read(packed, Budget(memory="8M"))
    monkeypatch.setattr(limits, "TEXT_BYTES", 4 << 20)
    with pytest.raises(LimitError, match="bytes of text"):
        read(packed)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (b"\x7fELF\x02\x01" + bytes(99), "binary"),
        (b"PK\x03\x04...", "zip"),
        (CLEAN.encode("utf-16")[:-1], "UTF-16.*cut short"),
    ],
)
def test_what_is_not_text_is_refused_by_name(read, data, cause):
    with pytest.raises(InputError, match=f"input:.*{cause}"):
        read(data)


@pytest.mark.parametrize("pack", [bytes, *PACKERS])
def test_a_numpy_file_is_kept_as_bytes_within_the_budget(read, pack):
    data = b"\x93NUMPY\x01\x00" + bytes(2 * BLOCK)
    text = read(pack(data))
    assert (text.content, text.binary) == ("", data)
    with pytest.raises(MemoryLimitError):
        read(pack(data), Budget(memory="1M"))


def test_missing_files_and_folders_are_input_errors(tmp_path):
    with pytest.raises(InputError, match="gone: no such file"):
        read_text(tmp_path / "gone")
    with pytest.raises(InputError, match="folder"):
        read_text(tmp_path)


def test_standard_input_may_be_compressed(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(CLEAN.encode()))))
    assert read_text("-") == Text("<stdin>", CLEAN)


def test_the_timeout_holds_while_a_pipe_is_silent(monkeypatch):
    reading, writing = os.pipe()
    with open(reading) as pipe, open(writing, "w"):
        monkeypatch.setattr(sys, "stdin", pipe)
        with pytest.raises(TimeLimitError):
            read_text("-", Budget(timeout=0.05))
