"""Many files. Each function yields the JSON rows of the command that it is named after."""

import os
from collections.abc import Iterable
from typing import Any, TypeAlias, TypedDict, Unpack

from ._arguments import Buffer, Path, frozen, read, several
from ._native import Batch, Rows

Input: TypeAlias = Path | Iterable[Path | tuple[Path, Buffer]]
"""A file or folder, or many. Among many, `(name, data)` is read as a file of that name."""


class BatchOptions(TypedDict, total=False):
    """The keywords that every batch takes: the command's options, with sizes in bytes."""

    jobs: int | None
    follow_links: bool
    format: str | None
    format_version: str | None
    opcode_map: Path | None
    opcode_multiplier: int | None
    max_size: int | None
    unpack: bool
    xxtea_key: str | bytes | Iterable[str | bytes]
    max_expanded: int | None


def _batch(paths: Input, options: BatchOptions) -> Batch:
    keywords: dict[str, Any] = {**options}
    if (opcode_map := options.get("opcode_map")) is not None:
        keywords["opcode_map"] = read(opcode_map)
    keywords["xxtea_key"] = [os.fsencode(key) for key in several(options.get("xxtea_key", ()))]
    inputs = [
        (os.fsdecode(it[0]), frozen(it[1])) if isinstance(it, tuple) else (os.fsdecode(it), None)
        for it in several(paths)
    ]
    return Batch(inputs, **keywords)


def scan(paths: Input, **options: Unpack[BatchOptions]) -> Rows:
    """A row for each file: its format and version, or why it cannot be read."""
    return _batch(paths, options).scan()


def verify(paths: Input, **options: Unpack[BatchOptions]) -> Rows:
    """A row for each file, with what the verifier finds in it."""
    return _batch(paths, options).verify()


def imports(paths: Input, **options: Unpack[BatchOptions]) -> Rows:
    """A row for each chunk: the globals and modules that it uses, and a hash of them."""
    return _batch(paths, options).imports()


def calls(paths: Input, *, name: str | Iterable[str] = (), **options: Unpack[BatchOptions]) -> Rows:
    """A row for each call, or for those that match a `name`, such as `os.*`."""
    return _batch(paths, options).calls(list(several(name)))


def strings(paths: Input, *, match: str | None = None, **options: Unpack[BatchOptions]) -> Rows:
    """A row for each string, or for those in which the regular expression `match` is found."""
    return _batch(paths, options).strings(match)


def carve(
    paths: Input,
    *,
    output: Path | None = None,
    luau: bool = False,
    escaped: bool = False,
    **options: Unpack[BatchOptions],
) -> Rows:
    """A row for each chunk inside larger files. Each is extracted to `output` as it is taken."""
    folder = None if output is None else os.fsdecode(output)
    return _batch(paths, options).carve(folder, luau, escaped)


def flows(
    paths: Input,
    *,
    rules: Path | Iterable[Path] = (),
    deny: bool = False,
    **options: Unpack[BatchOptions],
) -> Rows:
    """A row for each way from a source to a sink. None comes until all files have been read."""
    files = [(os.fsdecode(path), read(path)) for path in several(rules)]
    return _batch(paths, options).flows(files, deny)
