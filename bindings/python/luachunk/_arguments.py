"""From Python's many forms of an argument to the one that the native part takes."""

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    from typing_extensions import Buffer as Buffer
else:
    Buffer = object  # collections.abc has it only from Python 3.12 on.

Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]


def frozen(data: Buffer) -> bytes:
    """`data` if it is `bytes`, or else a copy. Even a read-only map changes with its file."""
    if isinstance(data, bytes):
        return data
    with memoryview(data) as view:
        return view.tobytes()


def several(value: object) -> Iterable[Any]:
    """The values of an argument that takes one or many."""
    if isinstance(value, str | bytes | os.PathLike) or not isinstance(value, Iterable):
        return [value]
    return value


def read(path: Path) -> bytes:
    with open(path, "rb") as file:  # noqa: PTH123 (pathlib is slow to import, and takes no bytes)
        return file.read()
