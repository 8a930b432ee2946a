"""The lines that made a learner's answer, ready to be run again with a change."""

import ast
import contextlib
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from types import ModuleType
from typing import Any

import numpy as np
import sympy as sp

from ecochaos.checking import cells
from ecochaos.checking.diagnosis.isolation import Copier, NotIsolated, globals_of

_CHANGES_IN_PLACE = {"append", "extend", "insert", "sort", "reverse", "remove", "pop", "update", "add", "fill"}


class Program:
    """Some text that gives `name` its value. Whatever else it uses is copied from `namespace` for each run."""

    def __init__(
        self, name: str, text: str, namespace: Mapping[str, Any], symbols: Iterable[str], is_typed: bool = True
    ) -> None:
        self.name, self.text, self._namespace = name, text, namespace
        self.is_typed = is_typed
        """The learner wrote these very words. If not, they are SymPy's printing of the answer."""
        self.symbols = [word for word in symbols if isinstance(namespace.get(word), sp.Symbol)]
        """The task's symbols, which an edit may bring in although the text lacks them."""
        self._globals = globals_of(compile(text, cells.OWN_FILE, "exec")).union(self.symbols)
        self._globals -= _bound_before_use(parse(text).body)

    def run(self, text: str, stand_in: Callable[[Any], Any] | None = None) -> Any:
        """Return the answer that a text gives, if need be with a `stand_in` for each thing that it uses."""
        namespace = Copier().namespace(self._globals, self._namespace)
        if stand_in is not None:
            namespace = {name: stand_in(value) for name, value in namespace.items()}
        exec(compile(text, cells.OWN_FILE, "exec"), namespace)
        return namespace[self.name]


def parse(text: str) -> ast.Module:
    return ast.parse(text, cells.OWN_FILE)


def typed(name: str, namespace: Mapping[str, Any], symbols: Collection[str]) -> Iterator[Program]:
    """Yield the programs in the latest few cells that could have made an answer."""
    found = 0
    for cell in cells.mentioning(name):
        with contextlib.suppress(SyntaxError, ValueError, NotIsolated):
            if text := _lines_behind(name, cell.text, namespace):
                found += 1
                yield Program(name, text, namespace, symbols)
        if found == 3:
            return


def printed(name: str, formula: Any, symbols: Collection[str]) -> Program:
    """Return a program that types out a formula, or a nested list of them, as it has turned out."""
    parts = [sp.S(part) for part in np.ravel(np.array(formula, object))]
    names = {type(call).__name__ for part in parts for call in part.atoms(sp.Function)} | {"sqrt", "pi", "E", "I"}
    namespace = {word: getattr(sp, word) for word in names if hasattr(sp, word)}
    namespace |= {word: sp.Symbol(word) for word in symbols}
    return Program(name, f"{name} = {sp.sstr(formula, full_prec=False)}", namespace, symbols, is_typed=False)


def _lines_behind(name: str, text: str, namespace: Mapping[str, Any]) -> str:
    """Keep the statements that the name's value rests on. Imports, decorators and the learner's own trials go."""
    needed, kept = {name}, []
    for statement in reversed(parse(text).body):
        if {word for word in _changed(statement) if not isinstance(namespace.get(word), ModuleType)} & needed:
            kept.append(ast.get_source_segment(text, statement) or "")
            needed |= _read(statement)
    return "\n".join(reversed(kept))


def _changed(statement: ast.stmt) -> set[str]:
    if isinstance(statement, ast.FunctionDef):
        return {statement.name}
    names = set()
    for node in ast.walk(statement):
        match node:
            case ast.Name(id=name, ctx=ast.Store()) | ast.Subscript(value=ast.Name(id=name), ctx=ast.Store()):
                names.add(name)
            case ast.Attribute(value=ast.Name(id=name), ctx=ast.Store()):
                names.add(name)
            case ast.Attribute(value=ast.Name(id=name), attr=method) if method in _CHANGES_IN_PLACE:
                names.add(name)
    return names


def _read(statement: ast.stmt) -> set[str]:
    """Return the global names that a statement reads."""
    inside = {node.id for node in ast.walk(statement) if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load)}
    if isinstance(statement, ast.AugAssign):
        return inside | _changed(statement)
    if isinstance(statement, ast.FunctionDef):
        own = {node.arg for node in ast.walk(statement.args) if isinstance(node, ast.arg)}
        return inside - own.union(*map(_changed, statement.body))
    return inside


def _bound_before_use(statements: list[ast.stmt]) -> set[str]:
    """Return the names that need no copy, because these statements give them values before reading them."""
    bound, read = set[str](), set[str]()
    for statement in statements:
        if not isinstance(statement, ast.FunctionDef):
            read |= _read(statement)
        bound |= _changed(statement) - read
    return bound
