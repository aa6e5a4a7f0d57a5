"""Each batch gives the rows, warnings and exit status of the command.

Set LUACHUNK_COMMAND to compare with another build than the one that the package installs.
"""

import json
import os
import subprocess
import sysconfig
import warnings
from pathlib import Path

import pytest

import luachunk

INSTALLED = str(Path(sysconfig.get_path("scripts"), "luachunk"))
COMMAND = os.environ.get("LUACHUNK_COMMAND", INSTALLED)
TASKS = ["scan", "verify", "strings", "imports", "calls", "carve", "flows"]


def check(task, paths, flags=(), command=COMMAND, **keywords):
    done = subprocess.run([command, task, "--json", "-q", *flags, *paths], capture_output=True)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        batch = getattr(luachunk, task)(paths, **keywords)
        rows = list(batch)
    # As text, which tells 1 from 1.0 and from True, and one order of keys from another.
    assert list(map(repr, rows)) == [repr(json.loads(it)) for it in done.stdout.splitlines()]
    assert [f"luachunk: {it.message}" for it in caught] == done.stderr.decode().splitlines()
    assert batch.summary.exit_status == done.returncode
    return rows


@pytest.mark.parametrize("task", TASKS)
def test_every_sample(task):
    assert check(task, ["corpora", "missing"], ["--unpack"], unpack=True)


def test_the_installed_command():
    assert check("scan", ["corpora/field", "missing"], command=INSTALLED)
    done = subprocess.run([INSTALLED, "--version"], capture_output=True, text=True)
    assert done.stdout == f"luachunk {luachunk.__version__}\n"


@pytest.mark.parametrize(
    ("task", "flags", "keywords"),
    [
        ("calls", "--name io.*", {"name": "io.*"}),
        ("calls", "--name print --name require", {"name": ["print", "require"]}),
        ("strings", r"--match ^\xc8", {"match": r"^\xc8"}),
        ("carve", "--luau", {"luau": True}),
        ("carve", "--escaped", {"escaped": True}),
        ("scan", "--format luajit", {"format": "luajit"}),
        ("scan", "--format lua --format-version 5.2", {"format": "lua", "format_version": "5.2"}),
        ("scan", "--opcode-multiplier 227", {"opcode_multiplier": 227}),
        ("scan", "--max-size 1500 -j 1", {"max_size": 1500, "jobs": 1}),
        ("scan", "--xxtea-key open-sesame", {"xxtea_key": "open-sesame"}),
        ("scan", "--xxtea-key a --xxtea-key open-sesame", {"xxtea_key": ["a", b"open-sesame"]}),
        ("scan", "--unpack --max-expanded 100", {"unpack": True, "max_expanded": 100}),
    ],
)
def test_each_keyword_is_its_option(task, flags, keywords):
    paths = ["corpora/field", "corpora/wild"]
    assert check(task, paths, flags.split(), **keywords) != check(task, paths)


def test_an_opcode_map(tmp_path):
    names = Path("corpora/opcodes/lua51.txt").read_text().split()
    names[5], names[7] = names[7], names[5]
    path = tmp_path / "swapped.map"
    path.write_text("".join(f"{number} = {name}\n" for number, name in enumerate(names)))
    probe = Path("corpora/field/probe-51.luac")
    [row] = check("imports", [probe], ["--opcode-map", path], opcode_map=path)
    assert "require" in row["globals_written"]
    chunk = luachunk.parse(probe.read_bytes(), opcode_map=path)
    assert "require" in chunk.imports.globals_written


def test_links_and_names_that_are_not_text(tmp_path):
    (tmp_path / os.fsdecode(b"\xff")).symlink_to(Path("corpora/field/probe-51.luac").resolve())
    assert check("scan", [tmp_path]) == []
    [row] = check("scan", [tmp_path], ["--follow-links"], follow_links=True)
    assert bytes.fromhex(row["path"]["bytes"]) == bytes(tmp_path) + b"/\xff"
    assert list(luachunk.scan(bytes(tmp_path) + b"/\xff")) == [row]


def test_rules_of_flows(tmp_path):
    paths, rules = ["bindings/samples/handler-lua51.luac"], tmp_path / "vendor.toml"
    rules.write_text('[[sink]]\nrule = "shell"\ncall = ["vendor.shell"]\n')
    assert [row["sink"]["line"] for row in check("flows", paths, ["--deny"], deny=True)] == [3]
    rows = check("flows", paths, ["--rules", rules], rules=rules)
    assert [row["sink"]["line"] for row in rows] == [3, 7]

    rules.write_text("[[sink]]\nrule = 1\n")
    with pytest.raises(ValueError, match=r"vendor\.toml.*line"):
        luachunk.flows(paths, rules=[rules])
