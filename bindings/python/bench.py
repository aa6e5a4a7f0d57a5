"""Times batches from Python against the command, and against a reader in pure Python.

Run it through `bench`, which builds both sides optimised.
"""

import argparse
import json
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

from unidecompiler_plugin_lua.chunk54 import decode_lua54_chunk

import luachunk

TASKS = ["scan", "verify", "imports", "calls", "strings"]


def best(runs: int, *works: Callable[[], object]) -> list[float]:
    """The least time of each. They take turns, so that both meet the same noise."""

    def timed(work: Callable[[], object]) -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    rounds = [[timed(work) for work in works] for _ in range(runs)]
    return [min(times) for times in zip(*rounds, strict=True)]


def against_the_command(task: str, command: str, folder: Path, runs: int) -> None:
    line = [command, task, "--json", "--quiet", str(folder)]

    def from_python() -> None:
        for _ in getattr(luachunk, task)(folder):
            pass

    with subprocess.Popen(line, stdout=subprocess.PIPE) as process:
        rows = sum(1 for _ in process.stdout or ())
    assert sum(1 for _ in getattr(luachunk, task)(folder)) == rows > 0
    ours, theirs = best(runs, from_python, lambda: subprocess.run(line, stdout=subprocess.DEVNULL))
    print(f"| `{task}` | {rows:,} | {theirs:.3f} s | {ours:.3f} s | {ours / theirs:.2f} |")


def against_pure_python(folder: Path, count: int, runs: int) -> None:
    """That reader takes only Lua 5.4, and decodes everything at once."""
    rows = (row for row in luachunk.scan(folder) if row.get("version") == "5.4")
    files = {row["path"]: Path(row["path"]).read_bytes() for row in list(rows)[:count]}
    readable = {}
    for path, data in files.items():
        try:
            functions = len(decode_lua54_chunk(data).functions)
        except Exception as error:
            print(f"<!-- left out {json.dumps(path)}: {type(error).__name__} -->")
        else:
            assert functions == len(luachunk.parse(data).functions)
            readable[path] = data

    def decode_all(data: bytes) -> object:
        functions = luachunk.parse(data).functions
        return [(it.instructions, it.constants, it.locals) for it in functions]

    def each(read: Callable[[bytes], object]) -> Callable[[], object]:
        return lambda: sum(1 for path in readable if read(Path(path).read_bytes()))

    works = {
        "`luachunk.scan`": lambda: sum(1 for _ in luachunk.scan(readable)),
        "`luachunk.parse`": each(luachunk.parse),
        "`luachunk.parse`, then all instructions, constants and locals": each(decode_all),
        "`unidecompiler-plugin-lua`, which is pure Python": each(decode_lua54_chunk),
    }
    print(f"\n| {len(readable):,} files of Lua 5.4 | For each file |\n|---|--:|")
    for label, seconds in zip(works, best(runs, *works.values()), strict=True):
        print(f"| {label} | {seconds / len(readable) * 1e6:,.1f} µs |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--command", required=True, help="the command, as Cargo builds it")
    parser.add_argument("--folder", required=True, type=Path)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--task", action="append", choices=TASKS, help="default: all")
    parser.add_argument("--peer-files", type=int, default=300)
    options = parser.parse_args()

    print("| Batch | Rows | The command | Python | Ratio |\n|---|--:|--:|--:|--:|")
    for task in options.task or TASKS:
        against_the_command(task, options.command, options.folder, options.runs)
    against_pure_python(options.folder, options.peer_files, min(options.runs, 2))


if __name__ == "__main__":
    main()
