"""Python functions as constraints."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

from ._values import Encoded, encode

if TYPE_CHECKING:
    from ._native import Constraint

Function = Callable[..., object]
Functions = Mapping[str, Function] | Iterable[Function]


def constraints(tests: Functions, functions: Functions) -> Iterator[Constraint]:
    """Each is named by its key in a dict, or else by its own name."""
    for given, is_test in ((tests, True), (functions, False)):
        named = given.items() if isinstance(given, Mapping) else ((it.__name__, it) for it in given)
        for name, function in named:
            yield name, _inputs(name, function), is_test, _encoding(function, is_test)


def _inputs(name: str, function: Function) -> int:
    # It takes as long to import as all of this package.
    import inspect

    unclear = TypeError(f"cannot tell how many inputs `{name}` takes; wrap it in a lambda that names them")
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        raise unclear from None
    if any(it.kind is it.VAR_POSITIONAL for it in parameters):
        raise unclear
    return sum(it.kind <= it.POSITIONAL_OR_KEYWORD and it.default is it.empty for it in parameters)


def _encoding(function: Function, is_test: bool) -> Callable[..., Encoded | None]:
    def call(*inputs: object) -> Encoded | None:
        result = function(*inputs)
        if is_test:
            return ("", None, None) if result else None
        return None if result is None else encode(result)

    return call
