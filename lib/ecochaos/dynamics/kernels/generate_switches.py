"""Finds the switches in a flow's equations, and rewrites the equations to be smooth between them.

Each conditional, jump or kink is rewritten in terms of a *branch*: the sign or the floor of a *switching function*. The
solvers hold every branch fixed, like a parameter, and change it only where its switching function says so.
"""

import ast
import copy
from functools import reduce
from typing import NamedTuple

import sympy as sp

from ecochaos.dynamics.formulas import Formula, derivative

TIME = sp.Symbol("t")
_SWITCHING = {"sign", "Heaviside", "Abs", "floor", "Mod", "Max", "Min"}


class Switch(NamedTuple):
    function: sp.Expr
    is_floor: bool


class Switches(ast.NodeTransformer):
    """Collects the switches of some formulas in `branches`, each after those that its own function depends on."""

    def __init__(self, variables: tuple[str, ...]) -> None:
        self.branches: dict[Switch, sp.Symbol] = {}
        self._of_state = set(map(sp.Symbol, variables))
        self._watched: set[sp.Expr] = set()
        self._changing = {*variables, "t"}

    def freeze(self, formula: Formula) -> Formula:
        """Return a formula in terms of branches."""
        text = ast.unparse(self.visit(copy.deepcopy(formula.tree)))
        return formula if text == ast.unparse(formula.tree) else Formula(text)

    def is_timed(self, expr: sp.Expr) -> bool:
        """Is an expression free of the state, so that its course is known in advance?"""
        return not expr.free_symbols & self._of_state

    def add_breakpoints(self, rates: list[sp.Expr]) -> None:
        """Add switches that change no rate, but stop the solver wherever a function of time turns or is steepest.

        Between two of them each switching function is monotonic, and no pulse can rise and fall unseen.
        """
        functions = [switch.function for switch in self.branches]
        for function in functions:
            self._break_up(function, nested=True, cuts=4)
        may_slide = not all(map(self.is_timed, functions))  # then even a plain sine wave can end a sliding motion
        for rate in rates:
            self._break_up(rate, nested=may_slide, cuts=2)

    def _break_up(self, expr: sp.Expr, nested: bool, cuts: int) -> None:
        """A sine wave gets `cuts` breakpoints a cycle, but only if it is `nested` in what may sharpen it."""
        parts = [piece.expr for piece in expr.args] if isinstance(expr, sp.Piecewise) else expr.args
        timed = [part for part in parts if part.has(TIME) and self.is_timed(part)]
        if isinstance(expr, sp.sin | sp.cos):
            if nested and (timed or cuts == 4):
                self._branch(cuts * (parts[0] / sp.pi + sp.S.Half * int(isinstance(expr, sp.sin))) / 2, is_floor=True)
        elif expr.is_Add or expr.is_Mul:
            if len(timed) > 1 and (nested or expr.is_Mul):
                nested, slope = True, derivative(expr.func(*timed), TIME)
                self._add_zero(slope)
                while slope.has(TIME) and slope.is_polynomial(TIME):
                    self._add_zero(slope := slope.diff(TIME))
        elif not isinstance(expr, sp.Piecewise):
            nested = True
            for part in timed:
                self._add_zero(part)
        for part in parts:
            self._break_up(part, nested, cuts)

    def _add_zero(self, expr: sp.Expr) -> None:
        if not expr.has(TIME) or expr.as_independent(TIME, as_Add=False)[1] == TIME or expr in self._watched:
            return
        self._watched.add(expr)
        if not derivative(expr, TIME).has(TIME):
            self._branch(expr)
        else:  # its terms may cancel, as in the slope of a ramp that has levelled off, so noise must not flip it
            own = sp.Symbol(f"_branch{len(self.branches)}")
            self._new(Switch(expr + own * (1e-12 * _magnitude(expr) + 1e-300), False))

    def _branch(self, function: sp.Expr, is_floor: bool = False) -> sp.Expr:
        """Return the floor or the sign of a function, as a symbol. One surface has one symbol, however it is typed."""
        if not any(symbol.name in self._changing for symbol in function.free_symbols):
            return sp.floor(function) if is_floor else sp.sign(function)
        if not is_floor:
            function = function.as_content_primitive()[1]
            if function.could_extract_minus_sign():
                return -self._new(Switch(-function, False))
        return self._new(Switch(function, is_floor))

    def _new(self, switch: Switch) -> sp.Symbol:
        symbol = self.branches.setdefault(switch, sp.Symbol(f"_branch{len(self.branches)}"))
        self._changing.add(symbol.name)
        if not self.is_timed(switch.function):
            self._of_state.add(symbol)
        return symbol

    def _text(self, function: str, is_floor: bool = False) -> str:
        return f"({Formula(self._branch(Formula(function).expr, is_floor)).text})"

    def _extreme(self, a: str, b: str, relation: str) -> str:
        return f"({a} if {self._text(f'{a} - {b}')} {relation} 0 else {b})"

    def visit_Compare(self, node: ast.Compare) -> ast.expr:
        left, right = (ast.unparse(self.visit(side)) for side in (node.left, *node.comparators))
        return ast.Compare(_tree(self._text(f"({left}) - ({right})")), node.ops, [ast.Constant(0)])

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        if isinstance(node.op, ast.Mod):
            return self.visit_Call(ast.Call(ast.Name("Mod"), [node.left, node.right], []))
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        if (name := ast.unparse(node.func)) not in _SWITCHING:
            return self.generic_visit(node)
        a, *rest = (f"({ast.unparse(self.visit(argument))})" for argument in node.args)
        match name:
            case "sign" | "floor":
                return _tree(self._text(a, is_floor=name == "floor"))
            case "Heaviside":
                return _tree(f"(1 + {self._text(a)})/2")
            case "Abs":
                return _tree(f"{a} if {self._text(a)} >= 0 else -{a}")
            case "Mod":
                return _tree(f"{a} - {rest[0]}*{self._text(f'{a}/{rest[0]}', is_floor=True)}")
        return _tree(reduce(lambda a, b: self._extreme(a, b, ">" if name == "Max" else "<"), rest, a))


def _magnitude(expr: sp.Expr) -> sp.Expr:
    """Return what an expression would come to if none of its terms cancelled."""
    return expr.func(*map(_magnitude, expr.args)) if expr.is_Add or expr.is_Mul else sp.Abs(expr, evaluate=False)


def _tree(text: str) -> ast.expr:
    return ast.parse(text, mode="eval").body
