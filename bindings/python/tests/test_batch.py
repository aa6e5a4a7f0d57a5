"""What batches do beyond the command: laziness, buffers, threads and signals."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import warnings
from pathlib import Path

import pytest
from test_rows import INSTALLED

import luachunk

PROBE = "corpora/field/probe-51.luac"


def test_one_path_or_many():
    [row] = luachunk.scan(PROBE)
    assert (row["path"], row["version"]) == (PROBE, "5.1")
    for paths in [Path(PROBE), PROBE.encode(), (PROBE,), iter([Path(PROBE)])]:
        assert list(luachunk.scan(paths)) == [row]
    assert list(luachunk.scan([])) == []


def test_buffers_are_read_as_files():
    data = bytearray(Path(PROBE).read_bytes())
    rows = luachunk.calls([(PROBE, data)])
    data.clear()
    assert list(rows) == list(luachunk.calls(PROBE))


def test_a_row_that_spans_blocks():
    text = b"x" * 3_000_000
    data = Path(PROBE).read_bytes()
    old = (5).to_bytes(8, "little") + b"sync\0"
    data = data.replace(old, (len(text) + 1).to_bytes(8, "little") + text + b"\0")
    rows = luachunk.strings([("a", data), ("b", data)], match="^xx")
    assert [row["value"] for row in rows] == [text.decode()] * 2


def test_a_file_without_a_row_gives_a_warning():
    cut = Path(PROBE).read_bytes()[:100]
    with pytest.warns(luachunk.FileWarning, match="^cut: .*offset") as caught:
        rows = list(luachunk.imports([("cut", cut), PROBE]))
    assert [row["path"] for row in rows] == [PROBE]
    assert pickle.loads(pickle.dumps(caught[0].message)).path == "cut"

    with warnings.catch_warnings(action="error"), pytest.raises(luachunk.FileWarning):
        list(luachunk.calls("missing"))


def test_the_summary_tells_what_was_not_seen():
    rows = luachunk.calls(
        [PROBE, "corpora/wild/game.apk", ("a.luac", bytes(range(128, 256)) * 2 + b"\0")]
    )
    list(rows)
    summary = rows.summary
    assert (summary.files, summary.shut, summary.encrypted) == (3, 1, 1)
    assert (summary.chunks, summary.refusals) == ({"lua 5.1": 1}, {"not-bytecode": 2})


def test_carving_extracts(tmp_path):
    chunk = Path(PROBE).read_bytes()
    [row] = luachunk.carve([("image", bytes(1000) + chunk + bytes(7))], output=tmp_path)
    assert (row["offset"], Path(row["output"]).read_bytes()) == (1000, chunk)


@pytest.mark.parametrize(
    ("keywords", "error", "words"),
    [
        ({"format": "python"}, ValueError, "lua, luajit, luau"),
        ({"format": "lua", "format_version": "6"}, ValueError, "5.1"),
        ({"format_version": "5.1"}, ValueError, "needs a format"),
        ({"opcode_multiplier": 2}, ValueError, "odd"),
        ({"opcode_multiplier": 257}, ValueError, "odd"),
        ({"opcode_map": "README.md"}, ValueError, "line"),
        ({"opcode_map": "missing"}, FileNotFoundError, "missing"),
        ({"match": "("}, ValueError, "unclosed"),
        ({"job": 1}, TypeError, "job"),
    ],
)
def test_a_wrong_keyword_raises_at_once(keywords, error, words):
    with pytest.raises(error, match=words):
        luachunk.strings(PROBE, **keywords)


def test_rows_are_lazy_and_stop_when_closed():
    files = 100_000
    with luachunk.strings([PROBE] * files, jobs=2) as rows:
        assert next(rows)["path"] == PROBE
    assert rows.summary.files < files / 10
    assert list(rows) == []


def test_other_threads_run_while_it_waits(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    writer = threading.Timer(0.1, pipe.write_bytes, [Path(PROBE).read_bytes()])
    writer.start()
    assert [row["status"] for row in luachunk.scan(pipe)] == ["ok"]
    writer.join()


@pytest.mark.parametrize(
    ("program", "complaint"),
    [
        ([sys.executable, "-c", "import luachunk as l, sys; list(l.scan(sys.argv[1]))"], "Keyb"),
        ([INSTALLED, "scan"], ""),
    ],
)
def test_ctrl_c_stops_a_batch_that_waits(tmp_path, program, complaint):
    os.mkfifo(pipe := tmp_path / "pipe")
    with subprocess.Popen(
        [*program, pipe],
        stderr=subprocess.PIPE,
        text=True,
        # A job in the background inherits an order to ignore the signal.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        with pipe.open("wb"):  # This returns once the batch has opened the other end.
            process.send_signal(signal.SIGINT)
            assert process.wait(timeout=20) == -signal.SIGINT
        assert complaint in process.stderr.read()


def test_changing_a_row_changes_no_other():
    probe = "corpora/field/probe-51.luac"
    [expected] = luachunk.imports(probe)
    seen = 0
    for row in luachunk.imports([probe] * 3):
        assert row == expected
        row["globals_read"].clear()
        row["path"] = row["extra"] = None
        seen += 1
    assert seen == 3
