"""One chunk."""

from . import _native
from ._arguments import Buffer, Path, frozen, read


def parse(
    data: Buffer,
    *,
    format: str | None = None,
    format_version: str | None = None,
    opcode_map: Path | None = None,
    opcode_multiplier: int | None = None,
    max_size: int | None = None,
) -> _native.Chunk:
    """Reads the chunk at the start of `data`, or raises `ParseError`.

    `bytes` is borrowed. Any other buffer is copied, so it may change or be closed afterwards. The
    keywords are the command's options of the same names.
    """
    names = None if opcode_map is None else read(opcode_map)
    return _native.parse(frozen(data), format, format_version, names, opcode_multiplier, max_size)
