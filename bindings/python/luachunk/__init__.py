"""Reads compiled Lua: PUC Lua 5.0 to 5.5, LuaJIT and Luau.

`parse` reads one chunk. `scan`, `calls`, `strings`, `imports`, `verify`, `carve` and `flows` read
many files on all cores, and yield the rows that the commands of those names print as JSON.
"""

from ._batch import BatchOptions, Input, calls, carve, flows, imports, scan, strings, verify
from ._errors import Error, FileWarning, ParseError, UnknownOpcodesError
from ._native import VERSION as _VERSION
from ._native import (
    Anomaly,
    Call,
    Chunk,
    Compound,
    Finding,
    Function,
    Imports,
    Instruction,
    Local,
    Operand,
    Rows,
    String,
    Summary,
)
from ._parse import parse

__version__ = _VERSION

__all__ = [
    "Anomaly",
    "BatchOptions",
    "Call",
    "Chunk",
    "Compound",
    "Error",
    "FileWarning",
    "Finding",
    "Function",
    "Imports",
    "Input",
    "Instruction",
    "Local",
    "Operand",
    "ParseError",
    "Rows",
    "String",
    "Summary",
    "UnknownOpcodesError",
    "calls",
    "carve",
    "flows",
    "imports",
    "parse",
    "scan",
    "strings",
    "verify",
]
