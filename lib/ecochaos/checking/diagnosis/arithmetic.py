"""The small edits of an expression that undo a slip in its arithmetic."""

import ast
import itertools
import math
from collections.abc import Collection, Iterator
from fractions import Fraction
from typing import Any

from ecochaos.checking.diagnosis.edits import Edit, Source

_SIGNS: dict[type, str] = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**", ast.Mod: "%"}
_SIGNS |= {ast.FloorDiv: "//", ast.MatMult: "@", ast.BitXor: "^", ast.BitAnd: "&", ast.BitOr: "|"}
RANKS = {"+": 1, "-": 1, "*": 2, "/": 2, "%": 2, "//": 2, "@": 2, "**": 3}
_CONFUSED = {"*": "/ @ +", "/": "* // -", "//": "/", "@": "*", "^": "**", "&": "|", "|": "&", "+": "*", "-": "/"}
_CONFUSED |= {"**": "*"}
_COMPARISONS: dict[type, str] = {ast.Lt: "<= >", ast.LtE: "< >=", ast.Gt: ">= <", ast.GtE: "> <=", ast.Eq: "!= <= >="}
_SOLVERS = {"solve", "solveset", "nsolve", "roots"}
_SIZED_BY_ARGUMENTS = {"range", "prange", "arange", "linspace", "zeros", "ones", "empty", "full", "eye"}


def called(node: Any) -> str:
    """Return the last word of the name that a node calls, if it is a call."""
    return str(getattr(node.func, "attr", None) or getattr(node.func, "id", "")) if isinstance(node, ast.Call) else ""


def is_number(node: Any) -> bool:
    return isinstance(node, ast.Constant) and type(node.value) in (int, float)


def is_count(source: Source, node: ast.AST) -> bool:
    """Is it an index or a size? Multiplying those mends nothing, and can ask for a vast array."""
    return any(
        getattr(above, "slice", None) is below or called(above) in _SIZED_BY_ARGUMENTS
        for below, above in itertools.pairwise([node, *source.ancestors(node)])
    )


def sign_of(node: Any) -> str:
    return _SIGNS.get(type(node.op), "") if isinstance(node, ast.BinOp) else ""


def _is_replaced(source: Source, node: ast.AST) -> bool:
    """Is it what a substitution replaces? Arithmetic on that would only switch the substitution off."""
    parent: Any = source.parent[node]
    if isinstance(parent, ast.Dict):
        return node in parent.keys
    return called(parent) == "subs" and parent.args[:1] == [node]


def quantities(source: Source) -> Iterator[Any]:
    """Yield the nodes that stand for numbers or arrays."""
    for node in source.nodes:
        parent = source.parent[node]
        is_read = isinstance(node, ast.Name | ast.Subscript | ast.Attribute) and isinstance(node.ctx, ast.Load)
        is_owner = getattr(parent, "func", None) is node or isinstance(parent, ast.Attribute | ast.Expr)
        is_owner |= isinstance(parent, ast.Subscript) and parent.value is node and isinstance(node, ast.Name)
        is_quantity = is_read or is_number(node) or isinstance(node, ast.BinOp | ast.UnaryOp | ast.Call)
        is_label = called(node) in ("symbols", "Symbol") or _is_replaced(source, node)
        if is_quantity and not is_owner and not is_label and not is_count(source, node):
            yield node


def _is_sum(node: Any) -> bool:
    return sign_of(node) in ("+", "-")


def _is_partial_sum(source: Source, node: Any) -> bool:
    """Python reads a - b + c as (a - b) + c, but to the learner a - b is no unit."""
    parent = source.parent[node]
    return _is_sum(node) and _is_sum(parent) and source.span(parent)[0] == source.span(node)[0]


def _balance(source: Source, term: Any) -> Any:
    """Return both sides, if a term is one side of an equation or an inequality. Scaling either would do the same."""
    whole = source.parent[term]
    if _is_sum(whole) and not _is_sum(whole.left) and not _is_partial_sum(source, whole):  # type: ignore[attr-defined]
        above = source.parent[whole]
        is_against_zero = any(is_number(side) and side.value == 0 for side in ast.iter_child_nodes(above))  # type: ignore[attr-defined]
        is_compared = isinstance(above, ast.Compare) or called(above) == "Eq"
        return whole if called(above) in _SOLVERS or (is_compared and is_against_zero) else term
    return whole if isinstance(whole, ast.Compare) or called(whole) == "Eq" else term


def _terms(source: Source) -> list[Any]:
    """Return the quantities that are whole terms, and not factors of one or the opening terms of a longer sum."""
    parts = [(node, source.parent[node]) for node in quantities(source) if not _is_partial_sum(source, node)]
    return [
        node
        for node, parent in parts
        if (RANKS.get(sign_of(parent), 0) < 2 and not isinstance(parent, ast.UnaryOp))
        or (sign_of(parent) == "**" and parent.right is node)  # type: ignore[attr-defined]
    ]


def _product(source: Source, node: Any) -> Any:
    """Return the whole product of which a node is a factor. Which of its factors is at fault cannot be told.

    Nor can the side of an equation or an inequality.
    """
    while sign_of(source.parent[node]) in ("*", "/"):
        node = source.parent[node]
    return _balance(source, node)


def _scalable(source: Source) -> list[Any]:
    """Return the terms but for a compared sum or number, where a factor could smuggle in a new inequality."""
    sides = {node for node, parent in source.parent.items() if isinstance(parent, ast.Compare)}
    return [node for node in _terms(source) if node not in sides or not (is_number(node) or _is_sum(node))]


def signs(source: Source) -> Iterator[Edit]:
    for node in sorted(_terms(source), key=_is_sum):
        yield source.edit("sign", node, f"-{source.atom(node)}")


def operators(source: Source) -> Iterator[Edit]:
    for node in source.nodes:
        if isinstance(node, ast.BinOp):
            others = _CONFUSED.get(sign_of(node), "").split() + ["**"] * (
                sign_of(node) == "*" and is_number(node.right)
            )
            for other in others if not is_count(source, node) else ():
                yield source.edit("operator", node, f"{source.atom(node.left)} {other} {source.atom(node.right)}")
            if sign_of(node) in ("-", "/", "**", "@"):
                yield source.edit("order", node, f"{source.atom(node.right)} {sign_of(node)} {source.atom(node.left)}")


def comparisons(source: Source) -> Iterator[Edit]:
    for node in source.nodes:
        if isinstance(node, ast.Compare) and len(node.ops) == 1:
            for other in _COMPARISONS.get(type(node.ops[0]), "==").split():
                new = f"{source.atom(node.left)} {other} {source.atom(node.comparators[0])}"
                yield source.edit("comparison", node, new)
        elif isinstance(node, ast.BoolOp):
            other = " or " if isinstance(node.op, ast.And) else " and "
            yield source.edit("operator", node, other.join(map(source.atom, node.values)))


def clauses(source: Source) -> Iterator[Edit]:
    """An inequality too many. Any other edit of it would only happen to switch it off."""
    for node in source.nodes:
        parent = source.parent[node]
        is_listed = sign_of(parent) == "&" or isinstance(parent, ast.List | ast.Tuple) or called(parent) == "And"
        if isinstance(node, ast.Compare) and is_listed:
            yield source.edit("extra-clause", node, f"{source.atom(node)} | ~{source.atom(node)}")


def removals(source: Source) -> Iterator[Edit]:
    for node in quantities(source):
        if _is_sum(node):
            yield source.edit("extra-term", node, source[node.left], node.right)
            yield source.edit("extra-term", node, "-" * (sign_of(node) == "-") + source.atom(node.right), node.left)
        elif sign_of(node) in ("*", "/"):
            whole = _product(source, node)
            yield source.edit("factor", node, source[node.left], whole)
            yield source.edit("factor", node, f"1 {sign_of(node)} {source.atom(node.right)}", whole)
        elif sign_of(node) == "**":
            for new in (
                source[node.left],
                *(f"{source.atom(node.left)} ** ({source[node.right]} {s} 1)" for s in "+-"),
            ):
                yield source.edit("power", node, new)


def numbers(source: Source) -> Iterator[Edit]:
    for node in filter(is_number, quantities(source)):
        value = node.value
        for exact in (Fraction(value).limit_denominator(12), math.pi, 2 * math.pi, math.e, math.log(2), math.sqrt(2)):
            if 1e-9 < abs(exact - value) < 0.012 * value:
                yield source.edit("rounded", node, repr(float(exact)))
        whole = _product(source, node)  # the same change could as well be made to a bracket beside it
        is_shared = sign_of(source.parent[node]) in ("*", "/") and any(map(_is_sum, ast.walk(whole)))
        slip, focus = ("constant", whole) if is_shared else ("number", node)
        if getattr(source.parent[node], "arg", "") == "axis":
            slip, focus = "axis", source.parent[source.parent[node]]
        for new in dict.fromkeys([value * 10, value / 10, value * 2, value / 2, value + 1, value - 1, 1 - value]):
            yield source.edit(slip, node, f"{new:.12g}", focus)


def constants(source: Source) -> Iterator[Edit]:
    """A lost 2, a lost square, a lost 1."""
    for node in _terms(source):
        if not is_number(node):
            whole = _balance(source, node)
            yield from (source.edit("factor", node, f"{source.atom(node)} {new}", whole) for new in ("* 2", "/ 2"))
        if not _is_sum(source.parent[node]) and not is_number(node):
            yield from (source.edit("missing-term", node, f"{source.atom(node)} {new} 1") for new in "+-")
    for node in quantities(source):
        if not is_number(node) and (sign_of(node) in ("", "+", "-") or RANKS.get(sign_of(source.parent[node])) != 2):
            yield from (source.edit("power", node, f"{source.atom(node)} ** {new}") for new in ("2", "0.5"))
            yield source.edit("inverse", node, f"1 / {source.atom(node)}", _product(source, node))
        if isinstance(node, ast.Name | ast.Subscript) and sign_of(source.parent[node]):
            for new in ("1 - {}", "{} + 1", "{} - 1"):
                yield source.edit("term", node, new.format(source[node]), _product(source, node))


def names(source: Source, alike: bool) -> Iterator[Edit]:
    """Another name in the place of one: either of those that look alike, as x0 and new_x do, or of the rest."""
    for node in source.nodes:
        if (
            isinstance(node, ast.Name)
            and isinstance(node.ctx, ast.Load)
            and node.id in (known := source.names_at(node))
        ):
            for other in known:
                if other != node.id and alike == (other in node.id or node.id in other or other[0] == node.id[0]):
                    yield source.edit("name", node, other)


def factors(source: Source, only: Collection[str] = ()) -> Iterator[Edit]:
    """A lost name, as a factor or as a term."""
    places = [(node, list(only) or source.names_at(node)) for node in _scalable(source)]
    for rank in range(max((len(known) for _, known in places), default=0)):
        for node, known in places:
            for name in known[rank : rank + 1]:
                for sign in "*/":
                    yield source.edit("factor", node, f"{source.atom(node)} {sign} {name}", _balance(source, node))
                if not _is_sum(source.parent[node]):
                    yield from (source.edit("missing-term", node, f"{source[node]} {sign} {name}") for sign in "+-")
