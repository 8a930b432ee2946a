"""The small edits of an expression that undo a slip in its arithmetic."""

import ast
import itertools
import math
from collections.abc import Collection, Iterator
from fractions import Fraction
from typing import Any

from ecochaos.checking.diagnosis.edits import Edit, Source
from ecochaos.checking.diagnosis.program import parse

_SIGNS: dict[type, str] = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**", ast.Mod: "%"}
_SIGNS |= {ast.FloorDiv: "//", ast.MatMult: "@", ast.BitXor: "^", ast.BitAnd: "&", ast.BitOr: "|"}
_RANKS = {"+": 1, "-": 1, "*": 2, "/": 2, "%": 2, "//": 2, "@": 2, "**": 3}
_CONFUSED = {"*": "/ @ +", "/": "* // -", "//": "/", "@": "*", "^": "**", "&": "|", "|": "&", "+": "*", "-": "/"}
_CONFUSED |= {"**": "*"}
_COMPARISONS: dict[type, str] = {ast.Lt: "<= >", ast.LtE: "< >=", ast.Gt: ">= <", ast.GtE: "> <=", ast.Eq: "!= <= >="}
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


def _sign(node: Any) -> str:
    return _SIGNS.get(type(node.op), "") if isinstance(node, ast.BinOp) else ""


def quantities(source: Source) -> Iterator[Any]:
    """Yield the nodes that stand for numbers or arrays."""
    for node in source.nodes:
        parent = source.parent[node]
        is_read = isinstance(node, ast.Name | ast.Subscript | ast.Attribute) and isinstance(node.ctx, ast.Load)
        is_owner = getattr(parent, "func", None) is node or isinstance(parent, ast.Attribute | ast.Expr)
        is_owner |= isinstance(parent, ast.Subscript) and parent.value is node and isinstance(node, ast.Name)
        is_quantity = is_read or is_number(node) or isinstance(node, ast.BinOp | ast.UnaryOp | ast.Call)
        if is_quantity and not is_owner and called(node) not in ("symbols", "Symbol") and not is_count(source, node):
            yield node


def _terms(source: Source) -> list[Any]:
    """Return the quantities that are whole terms, and not factors of one."""
    parts = [(node, source.parent[node]) for node in quantities(source)]
    return [
        node
        for node, parent in parts
        if (_RANKS.get(_sign(parent), 0) < 2 and not isinstance(parent, ast.UnaryOp))
        or (_sign(parent) == "**" and parent.right is node)  # type: ignore[attr-defined]
    ]


def _product(source: Source, node: Any) -> Any:
    """Return the whole product of which a node is a factor. Which of its factors is at fault cannot be told.

    Nor can the side of an inequality.
    """
    while _sign(source.parent[node]) in ("*", "/"):
        node = source.parent[node]
    return source.parent[node] if isinstance(source.parent[node], ast.Compare) else node


def _scalable(source: Source) -> list[Any]:
    """Return the terms but for a compared sum or number, where a factor could smuggle in a new inequality."""
    sides = {node for node, parent in source.parent.items() if isinstance(parent, ast.Compare)}
    return [node for node in _terms(source) if node not in sides or not (is_number(node) or _sign(node) in ("+", "-"))]


def signs(source: Source) -> Iterator[Edit]:
    for node in sorted(_terms(source), key=lambda node: _sign(node) in ("+", "-")):
        yield source.edit("sign", node, f"-{source.atom(node)}")


def operators(source: Source) -> Iterator[Edit]:
    for node in source.nodes:
        if isinstance(node, ast.BinOp):
            others = _CONFUSED.get(_sign(node), "").split() + ["**"] * (_sign(node) == "*" and is_number(node.right))
            for other in others if not is_count(source, node) else ():
                yield source.edit("operator", node, f"{source.atom(node.left)} {other} {source.atom(node.right)}")
            if _sign(node) in ("-", "/", "**", "@"):
                yield source.edit("order", node, f"{source.atom(node.right)} {_sign(node)} {source.atom(node.left)}")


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
        is_listed = _sign(parent) == "&" or isinstance(parent, ast.List | ast.Tuple) or called(parent) == "And"
        if isinstance(node, ast.Compare) and is_listed:
            yield source.edit("extra-clause", node, f"{source.atom(node)} | ~{source.atom(node)}")


def _chain(source: Source, node: Any) -> list[Any]:
    """Return an expression as it reads: operands, with the signs between them. A bracket counts as one operand."""
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub) and _sign(node.operand) in ("", "**"):
        return ["0", "-", *_chain(source, node.operand)] if _sign(node.operand) else [node]
    if not (rank := _RANKS.get(_sign(node))):
        return [node]
    sides = []
    for side, binds in ((node.left, rank + (rank == 3)), (node.right, rank + (rank < 3))):
        sides.append(_chain(source, side) if _RANKS.get(_sign(side), 0) >= binds else [side])
    return [*sides[0], _sign(node), *sides[1]]


def _regroups(parts: list[Any], first: int, last: int) -> bool:
    """Would a bracket round these operands change the value?"""
    weakest = min(_RANKS[sign] for sign in parts[first + 1 : last : 2])
    before, after = parts[first - 1] if first else "", "".join(parts[last + 1 : last + 2])
    is_bound = max(_RANKS.get(before, 0), _RANKS.get(after, 0)) > weakest
    return is_bound or (before not in ("", "+", "*") and _RANKS[before] == weakest)


def _multiplies_by_one(text: str) -> bool:
    """Nobody means to, so brackets that lead to it could mend an answer only by luck."""
    products: list[Any] = [node for node in ast.walk(parse(f"({text})")) if _sign(node) == "*"]
    return any(is_number(side) and side.value == 1 for node in products for side in (node.left, node.right))


def brackets(source: Source) -> Iterator[Edit]:
    def write(parts: list[Any]) -> str:
        return " ".join(part if isinstance(part, str) else source.atom(part) for part in parts)

    def enclose(parts: list[Any], first: int, last: int, opening: str = "") -> str:
        return f"{write(parts[:first])} {opening}({write(parts[first : last + 1])}) {write(parts[last + 1 :])}"

    inner: set[Any] = set()
    for node in quantities(source):
        if isinstance(node, ast.Call) and len(node.args) == 1 and not node.keywords:  # it closes too late
            parts = _chain(source, node.args[0])
            for last in range(0, len(parts) - 1, 2):
                yield source.edit("bracket", node, enclose(parts, 0, last, source[node.func]))
        if node in inner or len(parts := _chain(source, node)) == 1:
            continue
        kept = {below for part in parts if not isinstance(part, str) for below in ast.walk(part)}
        inner |= set(ast.walk(node)) - kept
        texts = []
        for first, last in itertools.combinations(range(0, len(parts), 2), 2):
            if _regroups(parts, first, last):
                texts.append(enclose(parts, first, last))
        for at, part in enumerate(parts):
            if part == "/" and 1 < at < len(parts) - 2:  # a fraction with no brackets at all
                texts.append(f"({write(parts[:at])}) / ({write(parts[at + 1 :])})")
            is_call = isinstance(part, ast.Call) and len(part.args) == 1 and not part.keywords
            if is_call or _sign(part) in _RANKS:  # a bracket that is not wanted, or that opens or closes out of place
                content, opening = (part.args[0], source[part.func]) if is_call else (part, "")
                opened = [*parts[:at], *_chain(source, content), *parts[at + 1 :]]
                end = at + len(opened) - len(parts)
                texts += [write(opened)] * (not is_call)
                texts += [enclose(opened, at, last, opening) for last in range(at, len(opened), 2) if last != end]
                texts += [enclose(opened, first, end, opening) for first in range(0, end + 1, 2) if first != at]
        is_odd = _multiplies_by_one(source[node])
        yield from (source.edit("bracket", node, text) for text in texts if is_odd or not _multiplies_by_one(text))


def removals(source: Source) -> Iterator[Edit]:
    for node in quantities(source):
        if _sign(node) in ("+", "-"):
            yield source.edit("extra-term", node, source[node.left], node.right)
            yield source.edit("extra-term", node, "-" * (_sign(node) == "-") + source.atom(node.right), node.left)
        elif _sign(node) in ("*", "/"):
            whole = _product(source, node)
            yield source.edit("factor", node, source[node.left], whole)
            yield source.edit("factor", node, f"1 {_sign(node)} {source.atom(node.right)}", whole)
        elif _sign(node) == "**":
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
        is_shared = _sign(source.parent[node]) in ("*", "/") and any(_sign(n) in ("+", "-") for n in ast.walk(whole))
        slip, focus = ("constant", whole) if is_shared else ("number", node)
        for new in dict.fromkeys([value * 10, value / 10, value * 2, value / 2, value + 1, value - 1, 1 - value]):
            yield source.edit(slip, node, f"{new:.12g}", focus)


def constants(source: Source) -> Iterator[Edit]:
    """A lost 2, a lost square, a lost 1."""
    for node in _terms(source):
        if not is_number(node):
            yield from (source.edit("factor", node, f"{source.atom(node)} {new}") for new in ("* 2", "/ 2"))
        if _sign(source.parent[node]) not in ("+", "-") and not is_number(node):
            yield from (source.edit("missing-term", node, f"{source.atom(node)} {new} 1") for new in "+-")
    for node in quantities(source):
        if not is_number(node) and (_sign(node) in ("", "+", "-") or _RANKS.get(_sign(source.parent[node])) != 2):
            yield from (source.edit("power", node, f"{source.atom(node)} ** {new}") for new in ("2", "0.5", "-1"))
        if isinstance(node, ast.Name | ast.Subscript) and _sign(source.parent[node]):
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
                yield from (source.edit("factor", node, f"{source.atom(node)} {sign} {name}") for sign in "*/")
                if _sign(source.parent[node]) not in ("+", "-"):
                    yield from (source.edit("missing-term", node, f"{source[node]} {sign} {name}") for sign in "+-")
