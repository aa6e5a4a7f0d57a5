"""One chunk. Expected values are those of the samples' sources and of the reference tools."""

import array
import csv
import mmap
import pickle
import re
import sys
from pathlib import Path

import pytest

import luachunk

PROBE = Path("corpora/field/probe-51.luac")


def load(path, **keywords):
    return luachunk.parse(Path(path).read_bytes(), **keywords)


def table(path):
    with Path(path).open() as file:
        return list(csv.DictReader(file, delimiter="\t"))


def test_the_verdict_on_each_field_sample():
    for row in table("corpora/field/expected.tsv"):
        path = Path("corpora/field", row["file"])
        if row["status"] != "ok":
            with pytest.raises(luachunk.ParseError) as caught:
                load(path)
            assert caught.value.status == row["status"]
            continue
        chunk = load(path)
        for key in ["format", "version", "variant", "offset", "trailing"]:
            assert str(getattr(chunk, key)) == row[key], path
        assert chunk.offset + chunk.size + chunk.trailing == path.stat().st_size
        assert len(chunk.functions) == int(row["functions"])
        assert row["constants"] in ("-", str(len(chunk.constants)))


def test_protected_and_vendor_chunks():
    rows = [row for row in table("corpora/wild/expected.tsv") if row["options"] == "-"]
    assert any(row["variant"] == "xiaomi" for row in rows)
    for row in rows:
        chunk = load(Path("corpora/wild", row["file"]))
        assert row["variant"] in ("-", chunk.variant)
        assert row["anomalies"] in ("-", "yes" if chunk.anomalies else "no")
        assert ("os.execute", [row["command"]]) in [(it.name, it.args) for it in chunk.calls()]


@pytest.mark.parametrize("folder", ["field", "wild", "odd"])
@pytest.mark.filterwarnings("ignore::luachunk.FileWarning")
def test_a_chunk_agrees_with_its_rows(folder):
    def alike(records, rows, keys):
        assert [[getattr(it, key) for key in keys.split()] for it in records] == [
            [row.get(key) for key in keys.split()] for row in rows
        ]

    for row in luachunk.verify(f"corpora/{folder}"):
        if row["status"] == "ok":
            chunk, path = load(row["path"]), row["path"]
            [facts] = luachunk.scan(path)
            alike(chunk.anomalies, facts.get("anomalies", []), "kind offset message")
            alike(chunk.findings, row["findings"], "rule function pc reachable message")
            alike(chunk.strings, luachunk.strings(path), "kind offset")
            alike([chunk.imports], luachunk.imports(path), "globals_read modules hash")
            keys = "name text expressions function pc line caller target protected open"
            alike(chunk.calls(), luachunk.calls(path), keys)


def test_bytes_are_borrowed():
    data = PROBE.read_bytes()
    before = sys.getrefcount(data)
    function = luachunk.parse(data).main
    assert sys.getrefcount(data) == before + 1
    del function
    assert sys.getrefcount(data) == before


def test_other_buffers_may_change(tmp_path):
    data, expected = PROBE.read_bytes(), load(PROBE).strings
    mutable, words = bytearray(data), array.array("I", data + bytes(-len(data) % 4))
    spread = bytearray(byte for byte in data for _ in range(2))
    buffers = [mutable, memoryview(mutable).toreadonly(), words, memoryview(spread)[::2]]
    chunks = [luachunk.parse(buffer) for buffer in buffers]
    mutable[:] = bytes(len(data))
    del words[:]

    (path := tmp_path / "chunk").write_bytes(data)
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as mapped:
        chunks.append(luachunk.parse(mapped))
    path.write_bytes(b"")
    assert [chunk.strings for chunk in chunks] == [expected] * 5


@pytest.mark.parametrize("data", ["text", 5, None])
def test_what_is_no_buffer(data):
    with pytest.raises(TypeError, match="bytes-like"):
        luachunk.parse(data)


def test_errors_have_a_status_and_an_offset():
    with pytest.raises(luachunk.ParseError) as caught:
        luachunk.parse(PROBE.read_bytes()[:100])
    [row] = luachunk.scan([("cut", PROBE.read_bytes()[:100])])
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.status, error.offset, str(error)) == (
        "damaged",
        row["error_offset"],
        row["message"],
    )

    with pytest.raises(luachunk.ParseError, match="100"):
        load(PROBE, max_size=100)
    assert load("corpora/wild/jit-signature-and-version.luac", format="luajit").anomalies


def test_unknown_opcodes_are_an_error_and_no_empty_list():
    data = bytearray(Path("corpora/lua51/calls.luac").read_bytes())
    for function in luachunk.parse(data).functions:
        code = b"".join(it.word.to_bytes(4, "little") for it in function.instructions)
        start = data.index(code)
        for at in range(start, start + len(code), 4):
            data[at] ^= 0x35
    chunk = luachunk.parse(data)
    for analyse in [chunk.calls, lambda: chunk.imports]:
        with pytest.raises(luachunk.UnknownOpcodesError) as caught:
            analyse()
        assert caught.value.status == "unknown-opcodes"


def test_instructions_and_the_listing_are_those_of_luac():
    chunk, listing = load("corpora/lua51/calls.luac"), Path("corpora/lua51/calls.list").read_text()
    lines = re.findall(r"^\t(\d+)\t\[(\d+)\]\t(\w+)", listing, re.MULTILINE)
    assert [(str(it.pc + 1), str(it.line), it.opcode) for it in chunk.instructions] == lines
    assert re.sub(r"0x[0-9a-f]+", "0x0", chunk.listing()) == listing
    assert len(chunk.listing(function=1)) < len(listing) < len(chunk.listing(full=True))
    assert chunk.listing(explain=True) != chunk.listing()
    with pytest.raises(IndexError, match="no function 99"):
        chunk.listing(function=99)


@pytest.mark.parametrize("form", ["lua51", "lua54-stripped", "luajit-stripped", "luau"])
def test_functions_and_calls(form):
    chunk = load(f"bindings/samples/suspect-{form}.luac")
    assert chunk.stripped == form.endswith("stripped")
    assert chunk.imports.modules == ["ffi", "socket"]
    functions = {function.name: function for function in chunk.main.children}
    update = functions["update"]
    assert (update.parameter_count, update.vararg, chunk.functions[update.id]) == (1, False, update)
    operands = [operand for it in update.instructions for operand in it.operands]
    assert "/update" in [update.constants[it.index] for it in operands if it.kind == "constant"]

    calls = {call.name: call for call in chunk.calls()}
    assert (calls["os.execute"].args, calls["os.execute"].caller) == ([None], "update")
    assert calls["os.execute"].expressions[0].startswith('"cd /tmp && wget http://" .. ')
    assert calls["os.remove"].args == ["/tmp"]
    assert calls["pcall"].protected == "io.popen"
    assert calls['require("socket").timeout'].args == [1234567, 0.25]


def test_debug_data():
    fetch = load(PROBE).functions[1]
    assert (fetch.line_defined, fetch.vararg, fetch.upvalue_names) == (11, True, ["http"])
    assert fetch.locals[0].name == "path"


def test_constants_of_each_kind():
    constants = load("corpora/lua54/constants.luac").main.constants
    assert repr(constants[:7]) == "['yes', True, 'no', False, 'none', None, 1.5]"
    assert constants[19] == "é"
    assert constants[18].encode(errors="surrogateescape") == b'\0\a\b\f\n\r\t\v"\\\x7f\xc8\xff'
    assert {-5, 2**63 - 1, 2**64 - 1, 2.5j} <= set(load("corpora/luajit/ffi.luac").constants)

    constants = load("corpora/luajit/constants.luac").constants
    tables = [it.value for it in constants if getattr(it, "kind", None) == "table"]
    assert ([None, 1, 2.5, "three", None, False, 70000], []) in tables

    update = load("bindings/samples/suspect-luau.luac").functions[0]
    [path] = [it.value for it in update.constants if isinstance(it, luachunk.Compound)]
    assert [update.constants[index] for index in path] == ["os", "execute"]


def test_a_long_string_is_one_object():
    chunk = load(PROBE)
    [stored] = [it.value for it in chunk.strings if it.value.startswith("ccc")]
    assert any(constant is stored for constant in chunk.constants)


def test_reprs():
    chunk = load(PROBE)
    assert repr(chunk) == f"<Chunk lua 5.1 stock: 4 functions, {PROBE.stat().st_size} bytes>"
    assert repr(chunk.main).startswith("<Function 0 (main): ")
    assert repr(chunk.calls()[0]).startswith("Call(name='require', args=['socket.http'], ")
