"""The edits of an expression that put in, take out or move one pair of brackets."""

import ast
import itertools
from collections.abc import Iterator
from typing import Any

from ecochaos.checking.diagnosis.arithmetic import RANKS, is_number, quantities, sign_of
from ecochaos.checking.diagnosis.edits import Edit, Source
from ecochaos.checking.diagnosis.program import parse


def _chain(source: Source, node: Any) -> list[Any]:
    """Return an expression as it reads: operands, with the signs between them. A bracket counts as one operand."""
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub) and sign_of(node.operand) in ("", "**"):
        return ["0", "-", *_chain(source, node.operand)] if sign_of(node.operand) else [node]
    if not (rank := RANKS.get(sign_of(node))):
        return [node]
    sides = []
    for side, binds in ((node.left, rank + (rank == 3)), (node.right, rank + (rank < 3))):
        sides.append(_chain(source, side) if RANKS.get(sign_of(side), 0) >= binds else [side])
    return [*sides[0], sign_of(node), *sides[1]]


def _regroups(parts: list[Any], first: int, last: int) -> bool:
    """Would a bracket round these operands change the value?"""
    weakest = min(RANKS[sign] for sign in parts[first + 1 : last : 2])
    before, after = parts[first - 1] if first else "", "".join(parts[last + 1 : last + 2])
    is_bound = max(RANKS.get(before, 0), RANKS.get(after, 0)) > weakest
    return is_bound or (before not in ("", "+", "*") and RANKS[before] == weakest)


def _multiplies_by_one(text: str) -> bool:
    """Nobody means to, so brackets that lead to it could mend an answer only by luck."""
    products: list[Any] = [node for node in ast.walk(parse(f"({text})")) if sign_of(node) == "*"]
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
            if is_call or sign_of(part) in RANKS:  # a bracket that is not wanted, or that opens or closes out of place
                content, opening = (part.args[0], source[part.func]) if is_call else (part, "")
                opened = [*parts[:at], *_chain(source, content), *parts[at + 1 :]]
                end = at + len(opened) - len(parts)
                texts += [enclose(opened, first, end, opening) for first in range(0, at, 2)]
                if sign_of(part) in ("+", "-") and parts[at + 1 : at + 2] == ["**"]:
                    continue  # nobody raises a whole sum to a power by accident
                texts += [enclose(opened, first, end, opening) for first in range(at + 2, end + 1, 2)]
                texts += [write(opened)] * (not is_call)
                texts += [enclose(opened, at, last, opening) for last in range(at, len(opened), 2) if last != end]
        is_odd = _multiplies_by_one(source[node])
        yield from (source.edit("bracket", node, text) for text in texts if is_odd or not _multiplies_by_one(text))
