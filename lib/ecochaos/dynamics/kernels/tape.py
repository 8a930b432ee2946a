"""Straight-line code for formulas and their derivatives along a direction, with as few operations as we can find.

Multiplying by a whole Jacobian repeats work that the step has already done. Differentiating the step itself, one
operation at a time, reuses it. This is forward-mode automatic differentiation, and `lowering.py` compiles the result.
"""

import ast
import re
from collections.abc import Mapping

import sympy as sp

from ecochaos.dynamics.formulas import Formula, derivative

Terms = list[tuple[str, str]]  # a sum of products, left unevaluated so that each can become a fused multiply-add
_NAME = re.compile(r"\b[a-z]\d+\b")


class Tape:
    """Names each distinct operation once. Those on `fixed` names alone go to `constants`, and the rest to `lines`."""

    def __init__(self, fixed: set[str] | None = None) -> None:
        self.constants: dict[str, str] = {}
        self.lines: dict[str, str] = {}
        self._fixed = fixed

    def emit(self, expression: str) -> str:
        """Return the name of an expression's value."""
        if self._fixed is None or not set(_NAME.findall(expression)) <= self._fixed:
            return self.lines.setdefault(expression, f"t{len(self.lines)}")
        name = self.constants.setdefault(expression, f"c{len(self.constants)}")
        self._fixed.add(name)
        return name

    def value(self, node: ast.expr, names: Mapping[str, str]) -> str:
        """Return the name of a formula's value, with its arithmetic done in the order written."""
        if isinstance(node, ast.Name):
            return names.get(node.id, node.id)
        operands, shell = _split(node)
        values = [self.value(operand, names) for operand in operands]
        text = re.sub(r"\ba(\d+)\b", lambda slot: values[int(slot[1])], ast.unparse(shell))
        if isinstance(node, ast.Compare | ast.BoolOp):  # only numbers get names
            return f"({text})"
        return self.emit(text) if operands else text

    def slope(self, node: ast.expr, names: Mapping[str, str], direction: Mapping[str, str]) -> str:
        """Return the name of a formula's derivative along `direction`, which omits the variables that stay put."""
        return self.total(self._terms(node, names, direction))

    def total(self, terms: Terms) -> str:
        """Return the name of a sum of products."""
        result = "0.0"
        for a, b in terms:
            if result == "0.0":
                result = b if a == "1.0" else self.emit(f"{a} * {b}")
            else:
                result = self.emit(f"{result} + {a} * {b}" if a in ("1.0", "-1.0") else f"fma({a}, {b}, {result})")
        return result

    def text(self, outputs: Mapping[int, str], constants: bool = False) -> str:
        """Return the lines, or the `constants`, that some `outputs` need. Output 7 is assigned to v7 at the end."""
        lines = [f"v{column} = {value}" for column, value in outputs.items()]
        needed = set(_NAME.findall(" ".join(outputs.values())))
        for expression, name in reversed((self.constants if constants else self.lines).items()):
            if name in needed:
                lines.insert(0, f"{name} = {expression}")
                needed.update(_NAME.findall(expression))
        return "\n".join(lines)

    def _terms(self, node: ast.expr, names: Mapping[str, str], direction: Mapping[str, str]) -> Terms:
        def terms(part: ast.expr) -> Terms:
            return self._terms(part, names, direction)

        def times(factor: ast.expr | str, inner: Terms) -> Terms:
            if not inner:
                return []
            factor = factor if isinstance(factor, str) else self.value(factor, names)
            if inner[0][0].startswith("-"):  # a sign is free in a fused multiply-add, but not at the head of a sum
                factor, inner = _negative(factor), [(_negative(a), b) for a, b in inner]
            return [(factor, self.total(inner))]

        def moves(part: ast.expr) -> bool:
            return any(isinstance(leaf, ast.Name) and leaf.id in direction for leaf in ast.walk(part))

        match node:
            case _ if not moves(node):
                return []
            case ast.Name(id=name):
                return [("1.0", direction[name])]
            case ast.BinOp(left, ast.Add(), right):
                return terms(left) + terms(right)
            case ast.BinOp(left, ast.Sub(), right):
                return terms(left) + [(_negative(a), b) for a, b in terms(right)]
            case ast.BinOp(ast.BinOp(rate, ast.Mult(), a), ast.Mult(), b) if not moves(rate) and moves(a) and moves(b):
                return times(rate, terms(ast.BinOp(a, ast.Mult(), b)))  # other terms often share a*b at another rate
            case ast.BinOp(left, ast.Mult(), right):
                return times(right, terms(left)) + times(left, terms(right))
            case ast.BinOp(left, ast.Div(), right):
                top = terms(left) + times(f"-{self.value(node, names)}", terms(right))
                return times(self.emit(f"1.0 / {self.value(right, names)}"), top)
            case ast.BinOp(base, ast.Pow(), exponent) if simple_exponent(exponent) is None:
                x, y, raised = (self.value(part, names) for part in (base, exponent, node))
                by_base = times(self.emit(f"power_slope({x}, {y}, {raised})"), terms(base))
                return by_base + times(self.emit(f"{raised} * {self.emit(f'log({x})')}"), terms(exponent))
            case ast.IfExp(test, body, orelse):
                yes, no = self.total(terms(body)), self.total(terms(orelse))
                return [("1.0", self.emit(f"{yes} if {self.value(test, names)} else {no}"))]
        # Any other function: the chain rule, with SymPy's partial derivatives.
        operands, shell = _split(node)
        values = {f"a{i}": self.value(operand, names) for i, operand in enumerate(operands)}
        result: Terms = []
        for name, operand in zip(values, operands, strict=True):
            if inner := terms(operand):
                partial = Formula(derivative(Formula(ast.unparse(shell)).expr, sp.Symbol(name)))
                result += times(self.value(partial.tree, values), inner)
        return result


def simple_exponent(node: ast.expr) -> float | None:
    """Return an exponent that needs only multiplications or a square root, and perhaps a division. Otherwise None."""
    match node:
        case ast.Constant(value=int() | float() as number) if number == 0.5 or number in range(1, 17):
            return number
        case ast.UnaryOp(ast.USub(), operand) if (positive := simple_exponent(operand)) is not None:
            return -positive
    return None


def _negative(name: str) -> str:
    return name[1:] if name.startswith("-") else f"-{name}"


def _split(node: ast.expr) -> tuple[list[ast.expr], ast.expr]:
    """Return a node's operands, and the node with a0, a1, ... in their places. A simple exponent stays where it is."""

    def slots(count: int) -> list[ast.expr]:
        return [ast.Name(f"a{i}") for i in range(count)]

    a0, a1, a2 = slots(3)
    match node:
        case ast.BinOp(base, ast.Pow(), power) if simple_exponent(power) is not None:
            return [base], ast.BinOp(a0, ast.Pow(), power)
        case ast.BinOp(left, op, right):
            return [left, right], ast.BinOp(a0, op, a1)
        case ast.UnaryOp(op, operand):
            return [operand], ast.UnaryOp(op, a0)
        case ast.Compare(left, [op], [right]):
            return [left, right], ast.Compare(a0, [op], [a1])
        case ast.BoolOp(op, values):
            return values, ast.BoolOp(op, slots(len(values)))
        case ast.IfExp(test, body, orelse):
            return [test, body, orelse], ast.IfExp(a0, a1, a2)
        case ast.Call(function, args):
            return args, ast.Call(function, slots(len(args)), [])
    return [], node
