"""The exceptions and the warning. They keep their fields in `args`, so they can be pickled."""


class Error(ValueError):
    """The data cannot be read as asked. It prints as one sentence with the likely cause."""

    status: str
    offset: int

    def __init__(self, message: str, status: str, offset: int) -> None:
        super().__init__(message, status, offset)
        self.status = status
        self.offset = offset

    def __str__(self) -> str:
        return str(self.args[0])


class ParseError(Error):
    """The data holds no readable chunk: `status` is `not-bytecode`, `unsupported` or `damaged`."""


class UnknownOpcodesError(Error):
    """The code cannot be analysed without an opcode map: `status` is `unknown-opcodes`."""


class FileWarning(UserWarning):
    """A file of a batch could not be read or analysed in full, and no row says so."""

    path: str | None

    def __init__(self, message: str, path: str | None) -> None:
        super().__init__(message, path)
        self.path = path

    def __str__(self) -> str:
        return str(self.args[0])
