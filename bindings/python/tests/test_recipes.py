"""The programs in docs/bindings.md run, and print what the batches give."""

import re
import subprocess
import sys
from pathlib import Path

import luachunk


def run(heading, tmp_path, folder):
    page = Path("docs/bindings.md").read_text()
    program = re.search(rf"^### {heading}\n.*?^```python\n(.*?)^```", page, re.M | re.S)[1]
    (path := tmp_path / "recipe.py").write_text(program)
    return subprocess.check_output([sys.executable, path, folder], text=True)


def test_pandas(tmp_path):
    lines = run("A pandas frame", tmp_path, "bindings/samples").splitlines()
    assert [line.split() for line in lines[1:]] == [
        ["lua", "5.1", "little", "3"],
        ["lua", "5.4", "little", "2"],
        ["luajit", "2", "little", "3"],
        ["luau", "13", "little", "2"],
    ]


def test_dask(tmp_path):
    rows = list(luachunk.calls("corpora/field", name=["os.execute", "io.popen"]))
    assert len(rows) > 50
    lines = run("Dask workers", tmp_path, "corpora/field").splitlines()
    assert lines == [f"{row['path']} {row['text']}" for row in rows]
