from collections.abc import Sequence
from typing import Any, Final, Self, TypeAlias, final

__all__ = [
    "VERSION",
    "Anomaly",
    "Batch",
    "Call",
    "Chunk",
    "Compound",
    "Finding",
    "Function",
    "Imports",
    "Instruction",
    "Local",
    "Operand",
    "Rows",
    "String",
    "Summary",
    "parse",
    "run",
]

_Value: TypeAlias = bool | int | float | complex | str | Compound | None

VERSION: Final[str]

def run(arguments: Sequence[str]) -> int: ...
def parse(
    data: bytes,
    format: str | None,
    format_version: str | None,
    opcode_map: bytes | None,
    opcode_multiplier: int | None,
    max_size: int | None,
) -> Chunk: ...

@final
class Batch:
    def __new__(
        cls,
        inputs: Sequence[tuple[str, bytes | None]],
        *,
        jobs: int | None = None,
        follow_links: bool = False,
        format: str | None = None,
        format_version: str | None = None,
        opcode_map: bytes | None = None,
        opcode_multiplier: int | None = None,
        max_size: int | None = None,
        unpack: bool = False,
        xxtea_key: Sequence[bytes] = ...,
        max_expanded: int | None = None,
    ) -> Self: ...
    def scan(self) -> Rows: ...
    def verify(self) -> Rows: ...
    def imports(self) -> Rows: ...
    def calls(self, names: Sequence[str]) -> Rows: ...
    def strings(self, pattern: str | None) -> Rows: ...
    def carve(self, output: str | None, luau: bool, escaped: bool) -> Rows: ...
    def flows(self, files: Sequence[tuple[str, bytes]], deny: bool) -> Rows: ...

@final
class Rows:
    def __iter__(self) -> Self: ...
    def __next__(self) -> dict[str, Any]: ...
    def __enter__(self) -> Self: ...
    def __exit__(self, *_exception: object) -> None: ...
    def close(self) -> None: ...
    @property
    def summary(self) -> Summary: ...

@final
class Chunk:
    @property
    def format(self) -> str: ...
    @property
    def version(self) -> str: ...
    @property
    def variant(self) -> str: ...
    @property
    def offset(self) -> int: ...
    @property
    def size(self) -> int: ...
    @property
    def trailing(self) -> int: ...
    @property
    def stripped(self) -> bool: ...
    @property
    def anomalies(self) -> list[Anomaly]: ...
    @property
    def functions(self) -> list[Function]: ...
    @property
    def main(self) -> Function: ...
    @property
    def instructions(self) -> list[Instruction]: ...
    @property
    def constants(self) -> list[_Value]: ...
    @property
    def strings(self) -> list[String]: ...
    @property
    def imports(self) -> Imports: ...
    @property
    def findings(self) -> list[Finding]: ...
    def calls(self) -> list[Call]: ...
    def listing(
        self, *, full: bool = False, explain: bool = False, function: int | None = None
    ) -> str: ...

@final
class Function:
    @property
    def id(self) -> int: ...
    @property
    def name(self) -> str | None: ...
    @property
    def source(self) -> str | None: ...
    @property
    def offset(self) -> int: ...
    @property
    def line_defined(self) -> int: ...
    @property
    def parameter_count(self) -> int: ...
    @property
    def vararg(self) -> bool: ...
    @property
    def frame_size(self) -> int: ...
    @property
    def upvalue_count(self) -> int: ...
    @property
    def instructions(self) -> list[Instruction]: ...
    @property
    def constants(self) -> list[_Value]: ...
    @property
    def children(self) -> list[Function]: ...
    @property
    def locals(self) -> list[Local]: ...
    @property
    def upvalue_names(self) -> list[str | None]: ...

@final
class Anomaly:
    kind: Final[str]
    offset: Final[int]
    message: Final[str]

@final
class Finding:
    rule: Final[str]
    function: Final[int]
    pc: Final[int | None]
    reachable: Final[bool | None]
    message: Final[str]

@final
class String:
    value: Final[str]
    kind: Final[str]
    offset: Final[int]

@final
class Compound:
    kind: Final[str]
    value: Final[Any]

@final
class Instruction:
    function: Final[int]
    pc: Final[int]
    line: Final[int | None]
    opcode: Final[str | None]
    operands: Final[list[Operand]]
    word: Final[int]

@final
class Operand:
    name: Final[str]
    value: Final[int]
    kind: Final[str]
    index: Final[int | None]

@final
class Local:
    name: Final[str | None]
    start: Final[int]
    end: Final[int]

@final
class Call:
    name: Final[str]
    args: Final[list[_Value]]
    text: Final[str]
    expressions: Final[list[str]]
    function: Final[int]
    pc: Final[int]
    line: Final[int | None]
    caller: Final[str | None]
    target: Final[int | None]
    protected: Final[str | None]
    open: Final[bool]
    dead: Final[bool]

@final
class Imports:
    globals_read: Final[list[str]]
    globals_written: Final[list[str]]
    modules: Final[list[str]]
    hash: Final[str]

@final
class Summary:
    exit_status: Final[int]
    files: Final[int]
    members: Final[int]
    chunks: Final[dict[str, int]]
    refusals: Final[dict[str, int]]
    anomalous: Final[int]
    encrypted: Final[int]
    shut: Final[int]
    skipped: Final[int]
    counts: Final[dict[str, int]]
