"""A rule and query engine for RDF and XML.

>>> import rddc
>>> data = rddc.Dataset(text="<urn:tom> a <urn:Cat> .")
>>> program = rddc.compile(text="SELECT ?pet { ?pet a <urn:Cat> }", language="sparql")
>>> program.run(data).to_dicts()
[{'pet': 'urn:tom'}]
"""

from ._dataset import Dataset
from ._errors import DataError, DescriptionError, Error, FileError, LimitError, RddcWarning, UsageError
from ._live import Changes, Live
from ._native import VERSION as _VERSION
from ._program import Program, compile, load
from ._results import Answers, Derivation, Model
from ._rows import Rows
from ._values import IRI, Literal

__version__ = _VERSION

__all__ = [
    "IRI",
    "Answers",
    "Changes",
    "DataError",
    "Dataset",
    "Derivation",
    "DescriptionError",
    "Error",
    "FileError",
    "LimitError",
    "Literal",
    "Live",
    "Model",
    "Program",
    "RddcWarning",
    "Rows",
    "UsageError",
    "compile",
    "load",
]

# Tracebacks and pickles then name the classes as users do.
for _name in __all__:
    globals()[_name].__module__ = __name__
