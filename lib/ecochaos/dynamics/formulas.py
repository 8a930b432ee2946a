"""A right-hand side, the limits on its size, and its derivative.

Text is parsed, never evaluated. So every name is a plain symbol, and a formula from a file cannot run code.
"""

import ast
import reprlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

import sympy as sp

from ecochaos.dynamics.symbolic import RANGE, as_real, to_sympy, to_text
from ecochaos.dynamics.syntax import desugar, is_condition, parse

# What a caller may type. These keep SymPy quick, and the generated code within what Python can compile.
MOST_CHARACTERS, MOST_OPERATIONS, MOST_IN_A_ROW, MOST_LEVELS = 10_000, 1000, 150, 20
_quote = reprlib.Repr()
_quote.maxstring = 120


class Formula:
    """One right-hand side: as `text`, as a syntax `tree` that keeps the order of its arithmetic, and as an `expr`."""

    def __init__(self, source: str | float | sp.Expr) -> None:
        text = source if isinstance(source, str) else to_text(source)
        with _reading(text):
            typed = parse(text)
            if is_condition(typed):
                raise SyntaxError("a condition does not have a real number as its value; write `a if x < 1 else b`")
            self.tree, self.text = desugar(typed), ast.unparse(typed)

    @classmethod
    def checked(cls, source: str | float | sp.Expr) -> "Formula":
        """Read a formula that a caller gave. Unlike those that we derive from it, it is held to the limits on size."""
        text = source if isinstance(source, str) else to_text(source)
        with _reading(text):
            if len(text) > MOST_CHARACTERS:
                raise SyntaxError(f"an equation may have at most {MOST_CHARACTERS:,} characters")
            formula = cls(text)
            _check_size(formula.tree)
        _ = formula.expr
        return formula

    @cached_property
    def expr(self) -> sp.Expr:
        with _reading(self.text):
            return to_sympy(self.tree)

    @cached_property
    def names(self) -> set[str]:
        nodes = list(ast.walk(self.tree))
        functions = {node.func for node in nodes if isinstance(node, ast.Call)}
        return {node.id for node in nodes if isinstance(node, ast.Name) and node not in functions} - {"pi"}


def derivative(expr: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    """Differentiate a real expression. A jump is ignored, and a kink has the slope of one of its two sides."""
    rough, nodes = {}, sp.preorder_traversal(expr)
    for node in nodes:
        if isinstance(node, sp.Abs | sp.Max | sp.Min | sp.Mod | sp.sign | sp.floor | sp.Heaviside | sp.Piecewise):
            rough[node] = sp.Dummy()
            nodes.skip()
    smooth = expr.xreplace(rough)
    chained = (smooth.diff(dummy) * _slope(part, symbol) for part, dummy in rough.items() if part.has(symbol))
    slope = sp.powsimp(sp.Add(smooth.diff(symbol), *chained), combine="exp")  # q*x**q/x has no value at x = 0
    return as_real(slope.xreplace({dummy: part for part, dummy in rough.items()}))


def _slope(part: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    if isinstance(part, sp.sign | sp.floor | sp.Heaviside):
        return sp.S.Zero
    if isinstance(part, sp.Piecewise):
        return sp.Piecewise(*((derivative(value, symbol), test) for value, test in part.args))
    if isinstance(part, sp.Abs):
        return (2 * sp.Heaviside(part.args[0], 1) - 1) * derivative(part.args[0], symbol)
    if isinstance(part, sp.Mod):
        a, b = part.args
        return derivative(a, symbol) - sp.floor(a / b) * derivative(b, symbol)
    args = sorted(part.args, key=lambda arg: bool(arg.is_number))
    a, b = (part.func(*half, evaluate=False) for half in (args[: len(args) // 2], args[len(args) // 2 :]))
    above = sp.Heaviside(a - b, 1)
    share = above if isinstance(part, sp.Max) else 1 - above
    return share * derivative(a, symbol) + (1 - share) * derivative(b, symbol)


@contextmanager
def _reading(text: str) -> Iterator[None]:
    """Turn whatever is wrong with a formula into one kind of error, which quotes it."""
    try:
        yield
    except (RecursionError, MemoryError):  # Python's parser raises the second for deep nesting
        reason = f"an equation may have at most {MOST_IN_A_ROW} terms in a row, and {MOST_LEVELS} levels of nesting"
    except OverflowError:
        reason = f"it holds a number that is out of range: {RANGE}"
    except ZeroDivisionError:
        reason = "it does not have a real number as its value"
    except SyntaxError as error:
        reason = error.msg
    else:
        return
    raise ValueError(f"Cannot read {_quote.repr(text)}: {reason}{'' if reason.endswith('?') else '.'}") from None


def _check_size(tree: ast.expr) -> None:
    pending, operations = [(tree, 0, 0)], 0
    while pending:
        node, depth, level = pending.pop()
        parts = [part for part in ast.iter_child_nodes(node) if isinstance(part, ast.expr)]
        operations += bool(parts)
        if operations > MOST_OPERATIONS:
            raise SyntaxError(f"an equation may have at most {MOST_OPERATIONS:,} operations")
        if depth > MOST_IN_A_ROW or level > MOST_LEVELS:
            raise RecursionError
        pending += [(part, depth + 1, level + _is_nested(part, node)) for part in parts]
    for test in (node.test for node in ast.walk(tree) if isinstance(node, ast.IfExp)):
        kinds = list(map(type, ast.walk(test)))
        if ast.IfExp in kinds and kinds.count(ast.Compare) > 4:  # SymPy tries every combination of them
            raise SyntaxError("a condition that itself holds a choice may have at most 4 comparisons; try Max or Min")


def _is_nested(part: ast.expr, whole: ast.expr) -> bool:
    """Say whether a part is inside brackets, a power or a choice, and not just one more term, factor or case."""
    match whole:
        case ast.BinOp(_, ast.Add() | ast.Sub()):
            return False
        case ast.BinOp(_, ast.Mult() | ast.Div()):
            return isinstance(getattr(part, "op", None), ast.Add | ast.Sub)
        case ast.IfExp(_, _, orelse):
            return part is not orelse
    return True
