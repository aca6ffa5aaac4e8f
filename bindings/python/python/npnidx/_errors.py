"""The exceptions of npnidx. A file that cannot be read or written raises OSError instead."""


class Error(Exception):
    """The base of the others. `kind` tells the cause, and the rest its place in a file."""

    kind: str = "other"
    file: str | None = None
    line: int | None = None
    column: int | None = None


class InputError(Error, ValueError):
    """Bad input: the kinds "syntax", "invalid_argument" and "conflict"."""


class LimitError(Error):
    """Input that is too large or too hard: the kinds "limit" and "work_limit"."""


class IndexFileError(Error):
    """An unusable index: the kinds "not_an_index", "corrupt" and "unsupported_version"."""


class WrongBindingError(Error):
    """A binding does not compute the function it was checked against."""


class UnmappableError(Error):
    """The library lacks a cell that the circuit needs."""


# Tracebacks and pickles should name them where users import them.
for _class in (Error, *Error.__subclasses__()):
    _class.__module__ = "npnidx"
