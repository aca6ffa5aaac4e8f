"""Which library cells compute a cut's function, and how are they wired?

Start with Index.build or Index.open, then Index.lookup.
"""

from ._errors import (
    Error,
    IndexFileError,
    InputError,
    LimitError,
    UnmappableError,
    WrongBindingError,
)
from ._native import (
    Binding,
    Canonical,
    CareMatches,
    Cell,
    Choice,
    Index,
    Matches,
    Netlist,
    Output,
    Pin,
    Transform,
    TruthTable,
    __version__,
    canonicalize,
    equivalence,
)

__all__ = [
    "Binding",
    "Canonical",
    "CareMatches",
    "Cell",
    "Choice",
    "Error",
    "Index",
    "IndexFileError",
    "InputError",
    "LimitError",
    "Matches",
    "Netlist",
    "Output",
    "Pin",
    "Transform",
    "TruthTable",
    "UnmappableError",
    "WrongBindingError",
    "__version__",
    "canonicalize",
    "equivalence",
]
