"""The small edits that undo a slip in programming: in a range, an index, a call, or the order of the lines."""

import ast
import itertools
import textwrap
from collections.abc import Iterator
from typing import Any

from ecochaos.checking.diagnosis.arithmetic import called, is_number, quantities
from ecochaos.checking.diagnosis.edits import Edit, Source

_CONFUSED = [
    "sum mean nanmean prod median",
    "max min",
    "maximum minimum",
    "argmax argmin",
    "std var",
    "log log10 log2 exp sqrt",
    "sin cos tan",
    "arcsin arccos arctan",
    "asin acos atan",
    "floor ceil round",
    "int round",
    "any all",
    "cumsum cumprod",
    "zeros ones",
    "And Or",
]
_ALONG_AN_AXIS = {"sum", "mean", "prod", "max", "min", "std", "norm", "diff", "any", "all", "cumsum", "argmax", "sort"}
_ONE_TO_ONE = {"abs", "Abs", "sqrt", "log", "exp", "int", "round", "floor", "sorted", "sort", "real", "degrees"}
_FORGOTTEN = ["abs({})", "{np}.log({})", "{np}.exp({})"]
_KEYWORDS = {"solve_ivp": ["t_eval"]}


def ranges(source: Source) -> Iterator[Edit]:
    for node in source.nodes:
        if called(node) in ("range", "prange", "arange", "linspace", "zeros", "empty") and node.args:
            limits = [part for limit in node.args for part in getattr(limit, "elts", [limit])]
            for limit, sign in itertools.product(limits, "+-"):
                yield source.edit("range", limit, f"{source[limit]} {sign} 1", node)
            if len(node.args) == 1 and "range" in called(node):
                for new in ("1, {}", "1, {} + 1"):
                    yield source.edit("range", node, f"{source[node.func]}({new.format(source[node.args[0]])})")
            elif len(node.args) == 2:
                for sign in "+-":
                    yield source.edit(
                        "range", node, f"{source[node.func]}({', '.join(f'{source[a]} {sign} 1' for a in node.args)})"
                    )


def indices(source: Source) -> Iterator[Edit]:
    for node in source.nodes:
        if not isinstance(node, ast.Subscript):
            continue
        parts = getattr(node.slice, "elts", [node.slice])
        for part in parts:
            if isinstance(part, ast.Slice):
                low, high = (source[end] if end else "" for end in (part.lower, part.upper))
                news = [f"{low or 0} {sign} 1:{high}" for sign in "+-"] + [
                    f"{low}:{high or 0} {sign} 1" for sign in "+-"
                ]
                news += [f":{high}", f"{low}:", f"{high}:{low}"] + [f"{low}:{low} + {high}"] * bool(low and high)
            else:
                news = [f"{source[part]} + 1", f"{source[part]} - 1"]
            yield from (source.edit("index", part, new, node) for new in news)
        if len(parts) == 2:
            yield source.swap("index", parts[0], parts[1], node)
        elif isinstance(node.ctx, ast.Load):
            yield source.edit("axis", node.slice, f":, {source[node.slice]}", node)


def calls(source: Source) -> Iterator[Edit]:
    for node in source.nodes:
        if isinstance(node, ast.Attribute) and node.attr == "T":
            yield source.edit("axis", node, source[node.value])
        is_declaration = called(getattr(source.parent[node], "value", None)) == "symbols"
        # Exchanging the arguments of `subs` would only switch the substitution off.
        if isinstance(node, ast.Tuple | ast.List | ast.Call) and not is_declaration and called(node) != "subs":
            parts = node.args if isinstance(node, ast.Call) else node.elts
            for first, second in itertools.combinations(parts if len(parts) < 8 else (), 2):
                if not is_number(first) or not is_number(second) or len(parts) == 2:
                    yield source.swap("order", first, second, node)
        if not isinstance(node, ast.Call):
            continue
        name, (_, end), given = called(node), source.span(node.func), {keyword.arg for keyword in node.keywords}
        for other in (word for group in map(str.split, _CONFUSED) if name in group for word in group if word != name):
            yield Edit("function", node, ((end - len(name), end, other),))
        if name == "subs" and isinstance(node.func, ast.Attribute):
            yield source.edit("substitution", node, source[node.func.value])
        if name in _ONE_TO_ONE and len(node.args) == 1:
            yield source.edit("extra-function", node, source[node.args[0]])
        if (
            len(node.args) == 1
            and isinstance(inner := node.args[0], ast.Call)
            and len(inner.args) == 1
            and "arg" not in name
        ):
            yield source.swap("order", node.func, inner.func, node)
        if name in _ALONG_AN_AXIS and "axis" not in given:
            yield from (_with_keyword(source, "axis", node, f"axis={axis}") for axis in (0, 1, -1))
        known = source.names_at(node)
        read = {other.id for other in source.nodes if isinstance(other, ast.Name)}
        extras = [f"{unused}={unused}" for unused in known if unused not in read and node.keywords]
        extras += [f"{key}={value}" for key in _KEYWORDS.get(name, ()) if key not in given for value in known[:4]]
        yield from (_with_keyword(source, "argument", node, extra) for extra in extras)


def _with_keyword(source: Source, slip: str, node: ast.Call, keyword: str) -> Edit:
    opening = source[node][:-1].rstrip().rstrip(",")
    return source.edit(slip, node, f"{opening}{', ' * bool(node.args or node.keywords)}{keyword})")


def functions(source: Source) -> Iterator[Edit]:
    """An absolute value, a logarithm or a transpose that was forgotten."""
    modules = [node.id for node in source.nodes if isinstance(node, ast.Name) and node.id in ("np", "sp", "math")]
    for node in quantities(source):
        parent = source.parent[node]
        if not is_number(node) and not (isinstance(node, ast.BinOp) and isinstance(parent, ast.BinOp)):
            for form in _FORGOTTEN[: None if modules else 1]:
                yield source.edit("missing-function", node, form.format(source[node], np=next(iter(modules), "")))
            if isinstance(parent, ast.Return) or isinstance(getattr(parent, "op", None), ast.MatMult):
                yield source.edit("axis", node, f"{source.atom(node)}.T")


def columns(source: Source) -> Iterator[Edit]:
    """An array that should have been stood on end."""
    for node in quantities(source) if "np." in source.text else ():
        if isinstance(node, ast.Name) and isinstance(source.parent[node], ast.BinOp):
            yield source.edit("axis", node, f"{node.id}[:, None]")


def extra_lines(source: Source) -> Iterator[Edit]:
    for node in source.nodes:
        is_nested = source.parent[node] is not source.tree
        if is_nested and isinstance(node, ast.Assign | ast.AugAssign | ast.Expr | ast.Continue | ast.Break | ast.If):
            yield source.edit("extra-line", node, "pass")
        if isinstance(node, ast.If | ast.IfExp):
            yield from (source.edit("extra-test", node.test, always) for always in ("True", "False"))


def lines(source: Source) -> Iterator[Edit]:
    for node in source.nodes:
        if isinstance(node, ast.AugAssign):
            target, value = source[node.target], source[node.value]
            yield source.edit("update", node, f"{target} = {value}")
            yield from (source.edit("operator", node, f"{target} {sign}= {value}") for sign in "+*")
        elif isinstance(node, ast.Assign) and any(isinstance(a, ast.For | ast.While) for a in source.ancestors(node)):
            yield from (
                source.edit("update", node, f"{source[node.targets[0]]} {s}= {source[node.value]}") for s in "+*"
            )
        for block in (getattr(node, "body", None), getattr(node, "orelse", None)):
            if isinstance(block, list) and block and block[0].lineno > node.lineno:
                yield from _rearranged(source, node, block)


def _rearranged(source: Source, owner: Any, block: list[Any]) -> Iterator[Edit]:
    def moved(slip: str, line: Any, beside: Any, after: bool) -> Edit:
        """Put a statement just before or after another, at that one's indentation."""
        start, end = source.span(beside)
        margin = source.text[source.text.rfind("\n", 0, start) + 1 : start]
        whole = source.text[source.text.rfind("\n", 0, source.span(line)[0]) + 1 : source.span(line)[1]]
        text = textwrap.indent(textwrap.dedent(whole), margin)
        arrival = (end, end, f"\n{text}") if after else (start, start, f"{text.lstrip()}\n{margin}")
        return Edit(slip, line, ((*source.span(line), "pass"), arrival))

    for first, second in itertools.pairwise(block):
        if isinstance(first, ast.Assign) and isinstance(second, ast.Assign):  # both from the old values
            targets, values = (
                ", ".join(map(source.atom, pair))
                for pair in ((first.targets[0], second.targets[0]), (first.value, second.value))
            )
            yield Edit(
                "line-order", second, ((source.span(first)[0], source.span(second)[1], f"{targets} = {values}"),)
            )
        if isinstance(first, ast.For | ast.While | ast.If):
            yield moved("indentation", second, first.body[-1], after=True)
    for line in block:
        if isinstance(line, ast.Assign) and all(isinstance(part, ast.Tuple) for part in (line.targets[0], line.value)):
            pairs = zip(line.targets[0].elts, line.value.elts, strict=False)  # type: ignore[attr-defined]
            yield source.edit(
                "line-order", line, "; ".join(f"{source[name]} = {source[value]}" for name, value in pairs)
            )
    if not isinstance(owner, ast.FunctionDef):
        yield moved("indentation", block[-1], owner, after=True)
        yield moved("line-order", block[0], owner, after=False)
    for at, line in enumerate(block):
        for place in sorted(range(len(block)), key=lambda place: abs(place - at))[1:9]:
            if place != at - 1 and not isinstance(line, ast.Return):  # that one is its neighbour's move down
                yield moved("line-order", line, block[place], after=place > at)
        for loop in block[at + 1 :]:
            if isinstance(loop, ast.For | ast.While | ast.FunctionDef) and isinstance(line, ast.Assign):
                yield moved("line-order", line, loop.body[0], after=False)
