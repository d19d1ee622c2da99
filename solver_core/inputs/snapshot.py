"""Copying a Python function together with the present values of the variables that it uses.

Python looks up a function's outer variables when the function runs. A mesh is assembled, and an
error estimated, only when it is first needed, and by then a loop may have moved on.
"""

import dis
import pickle
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from types import CellType, CodeType, FunctionType, MethodType
from typing import Any

import cloudpickle
import numpy as np

# Larger arrays, lists and dicts are shared with the caller, since copies would be slow.
_LARGEST_ARRAY, _LARGEST_CONTAINER = 1_000_000, 1_000
_MODULE_NAMES = ("__builtins__", "__name__", "__package__", "__file__")
_LOOKUPS = frozenset({"eval", "exec", "globals"})
_WRITERS = frozenset({"add", "append", "extend", "insert", "pop", "setdefault", "update"})


def snapshot(function: Callable[..., Any]) -> Callable[..., Any]:
    """A copy of `function` that later assignments to its outer variables do not affect.

    The copy has its own arrays, lists, dicts and helper functions. It shares all other objects with
    the original, and whatever the function may write to, such as a counter or a log.
    """
    return _Copier().copy(function)


def dumps(function: Callable[..., Any]) -> bytes:
    """Pickle a snapshot with its variables or, if one of them cannot be pickled, by its name."""
    try:
        return bytes(cloudpickle.dumps(function))
    except (TypeError, pickle.PicklingError):
        scope = getattr(function, "__globals__", None)
        if not (isinstance(scope, _Globals) and function.__qualname__ in scope.module):
            raise
        return pickle.dumps(scope.module[function.__qualname__])


class _Globals(dict[str, Any]):
    """The globals that a function names. Any other is looked up in its module."""

    def __init__(self, module: dict[str, Any]) -> None:
        super().__init__({name: module[name] for name in _MODULE_NAMES if name in module})
        self.module = module

    def __missing__(self, name: str) -> Any:
        return self.module[name]


class _Copier:
    def __init__(self) -> None:
        self._copies: dict[int, Any] = {}
        self._module: dict[str, Any] | None = None

    def copy(self, value: Any, containers: bool = True) -> Any:
        if id(value) not in self._copies:
            self._copies[id(value)] = value  # A container may hold itself.
            self._copies[id(value)] = self._new(value, containers)
        return self._copies[id(value)]

    def _new(self, value: Any, containers: bool) -> Any:
        kind, copy = type(value), partial(self.copy, containers=containers)
        if kind is FunctionType:
            return self._function(value)
        if kind is MethodType:
            return MethodType(copy(value.__func__), value.__self__)
        if kind is partial:
            function = copy(value.func)
            if not isinstance(value.func, FunctionType) or _may_write(value.func.__code__):
                return partial(function, *value.args, **value.keywords)
            return partial(function, *copy(value.args), **copy(value.keywords))
        if not containers:
            return value
        if kind is np.ndarray and value.size <= _LARGEST_ARRAY:
            return value.copy()
        if kind in (list, tuple) and len(value) <= _LARGEST_CONTAINER:
            return kind(map(copy, value))
        if kind is dict and len(value) <= _LARGEST_CONTAINER:
            return {key: copy(entry) for key, entry in value.items()}
        return value

    def _function(self, function: FunctionType) -> FunctionType:
        code, module = function.__code__, function.__globals__
        if self._module is None:
            self._module = module
        is_library = module is not self._module and "<" not in function.__qualname__
        if is_library or _assigns_outside(code) or _names(code) & _LOOKUPS:
            return function
        cells = tuple(CellType() for _ in code.co_freevars)
        scope = _Globals(module.module if isinstance(module, _Globals) else module)
        twin = self._copies[id(function)] = FunctionType(
            code, scope, function.__name__, None, cells
        )
        copy = partial(self.copy, containers=not _may_write(code))
        scope.update({name: copy(module[name]) for name in _names(code) if name in module})
        for cell, original in zip(cells, function.__closure__ or (), strict=True):
            try:
                cell.cell_contents = copy(original.cell_contents)
            except ValueError:  # The variable has no value yet.
                self._copies[id(function)] = function
                return function
        twin.__defaults__ = copy(function.__defaults__)
        twin.__kwdefaults__ = copy(function.__kwdefaults__)
        twin.__qualname__, twin.__dict__ = function.__qualname__, function.__dict__
        return twin


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    """The bytecode of a function and of the functions and comprehensions inside it."""
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


@lru_cache(256)
def _operands(code: CodeType, *operations: str) -> frozenset[Any]:
    return frozenset(each.argval for each in _instructions(code) if each.opname in operations)


def _names(code: CodeType) -> frozenset[str]:
    return _operands(code, "LOAD_GLOBAL", "LOAD_NAME")


def _assigns_outside(code: CodeType) -> bool:
    """Whether the function assigns to a `global` or `nonlocal` variable."""
    nonlocals = _operands(code, "STORE_DEREF").intersection(code.co_freevars)
    return bool(nonlocals or _operands(code, "STORE_GLOBAL"))


def _may_write(code: CodeType) -> bool:
    """Whether the function may change an array, a list or a dict."""
    methods = _operands(code, "LOAD_ATTR", "LOAD_METHOD")
    return bool(methods & _WRITERS or _operands(code, "STORE_SUBSCR", "STORE_SLICE"))
