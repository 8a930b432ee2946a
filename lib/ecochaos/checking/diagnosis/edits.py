"""A small change to a learner's text, and the words that point to it without giving it away."""

import ast
import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ecochaos.checking.diagnosis.program import parse
from ecochaos.checking.verdicts import brief

# What is said of each kind of slip. {} is the learner's own term.
SLIPS = {
    "sign": "Check the sign of {}",
    "bracket": "Check the brackets in {}",
    "operator": "Check the operation in {}",
    "comparison": "Check the comparison {}",
    "factor": "A factor is missing, or is one too many, in {}",
    "power": "Check the power of {}",
    "inverse": "Check what multiplies and what divides in {}",
    "extra-term": "Check whether this term belongs: {}",
    "extra-clause": "Check whether the task calls for this condition: {}",
    "missing-term": "Something more has to be added to, or taken from, {}",
    "term": "Something is missing from, or wrong in, {}",
    "name": "Check that this is the quantity that you mean: {}",
    "order": "Check the order of the parts of {}",
    "number": "Check the number {}",
    "constant": "Check the numerical factors in {}",
    "rounded": "Keep the exact value in place of the rounded number {}",
    "range": "Check the start and the end of {}",
    "index": "Check the index in {}",
    "axis": "Check which way, along the rows or down the columns, you take {}",
    "function": "Check the choice of function in {}",
    "extra-function": "Check whether the outermost function belongs in {}",
    "substitution": "Check the substitution in {}",
    "missing-function": "One more operation has to be applied to {}",
    "argument": "An argument is missing from the call {}",
    "update": "Check whether this should replace the old value, or build on it: {}",
    "line-order": "Check when this line runs, and which values it then uses: {}",
    "indentation": "Indentation decides how often a line runs. Check that of {}",
    "extra-line": "Check whether this is needed: {}",
    "extra-test": "Check whether the task makes this a special case: {}",
}


@dataclass(frozen=True)
class Edit:
    slip: str
    """A key of `SLIPS`."""
    focus: Any
    """The node to point at."""
    changes: tuple[tuple[int, int, str], ...]
    """Where each replaced piece starts and ends, and its new text."""
    is_repeated: bool = False

    def apply(self, text: str) -> str:
        for start, end, new in sorted(self.changes, reverse=True):
            text = text[:start] + new + text[end:]
        return text

    def names_changed(self, text: str) -> list[str]:
        """Return the names that it brings in or takes out."""
        old, new = (Counter(re.findall(r"\b[^\W\d]\w*", version)) for version in (text, self.apply(text)))
        return sorted((old - new) + (new - old))


class Source:
    """A text with its syntax tree."""

    def __init__(self, text: str, spare_names: Sequence[str] = ()) -> None:
        self.text, self.tree, self._spare_names = text, parse(text), spare_names
        self._lines = [f"{line}\n" for line in text.split("\n")]
        self._starts = [0, *itertools.accumulate(map(len, self._lines))]
        self.parent = {child: node for node in ast.walk(self.tree) for child in ast.iter_child_nodes(node)}
        placed: list[Any] = [node for node in self.parent if isinstance(node, ast.expr | ast.stmt)]
        self.nodes = sorted(filter(self._counts, placed), key=lambda node: (node.lineno, node.col_offset))

    def span(self, node: Any) -> tuple[int, int]:
        def place(line: int, byte: int) -> int:
            return self._starts[line - 1] + len(self._lines[line - 1].encode()[:byte].decode())

        return place(node.lineno, node.col_offset), place(node.end_lineno, node.end_col_offset)

    def __getitem__(self, node: ast.AST) -> str:
        return self.text[slice(*self.span(node))]

    def atom(self, node: ast.AST) -> str:
        return f"({self[node]})"

    def edit(self, slip: str, node: ast.AST, new: str, focus: ast.AST | None = None) -> Edit:
        """Replace one node."""
        is_value = isinstance(node, ast.expr) and not isinstance(node, ast.Slice) and ":" not in new
        return Edit(slip, focus or node, ((*self.span(node), f"({new})" if is_value else new),))

    def swap(self, slip: str, first: ast.AST, second: ast.AST, focus: ast.AST) -> Edit:
        return Edit(slip, focus, ((*self.span(first), self[second]), (*self.span(second), self[first])))

    def ancestors(self, node: ast.AST) -> Iterator[ast.AST]:
        while node in self.parent:
            yield (node := self.parent[node])

    def names_at(self, node: ast.AST) -> list[str]:
        """Return the names of the quantities that could be used at a node, with a function's arguments first."""
        scopes = [above for above in self.ancestors(node) if isinstance(above, ast.FunctionDef | ast.Lambda)]
        names = [argument.arg for scope in scopes for argument in scope.args.args]
        for other in self.nodes:
            if isinstance(other, ast.Name) and not self._is_called(other) and self._scope(other) in (*scopes, None):
                names.append(other.id)
        return [name for name in dict.fromkeys([*names, *self._spare_names]) if name != "_"]

    def is_worked_out(self, node: ast.AST) -> bool:
        """Is it a name that stands for the result of one earlier line of arithmetic?"""
        stores = [n for n in self.nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)]
        values = [getattr(self.parent[n], "value", None) for n in stores if n.id == getattr(node, "id", None)]
        return len(values) == 1 and isinstance(values[0], ast.BinOp)

    def downstream(self, node: ast.AST) -> str:
        """Say where the learner's own lines take a node's value next, if they hand it on by name."""
        own = {other.name for other in self.nodes if isinstance(other, ast.FunctionDef)}
        own |= {other.id for other in self.nodes if isinstance(other, ast.Name) and isinstance(other.ctx, ast.Store)}
        for above in self.ancestors(node):
            match above:
                case ast.Call(func=ast.Name(id=name)) if name in own:
                    return f"inside `{name}`"
                case ast.Assign(targets=[ast.Name(id=name)]) if above is not self.tree.body[-1]:
                    return f"where `{name}` is used"
        return ""

    def overlap(self, first: ast.AST, second: ast.AST) -> bool:
        (start, end), (other_start, other_end) = self.span(first), self.span(second)
        return start < other_end and other_start < end

    def line(self, node: Any) -> str:
        """Return the line on which a node begins, short enough to quote."""
        return brief(self._lines[node.lineno - 1].partition("#")[0], 60)

    def quote(self, node: ast.AST, whole_lines: bool) -> str:
        """Quote a node, and if that is short or occurs elsewhere too, enough around it to tell where it is."""
        term = brief(self[node].partition("\n")[0] if isinstance(node, ast.stmt) else self[node], 10**4)
        term = term if len(term) <= 70 else f"{term[:40]} ... {term[-25:]}"
        kinds = ast.expr | ast.stmt if whole_lines else ast.expr
        around = {
            self[above]: above
            for above in self.ancestors(node)
            if isinstance(above, kinds) and not isinstance(above, ast.Attribute)
        }
        fitting = [text for text in around if len(text) <= 80 and "\n" not in text]
        if not fitting or (len(term) >= 6 and self.text.count(term) == 1):
            return f"`{term}`"
        unmistakable = [
            text for text in fitting if len(re.findall(rf"(?<![\w.]){re.escape(term)}(?![\w.])", text)) == 1
        ]
        context = (unmistakable or fitting[:1])[-1]
        twins = [other for other in self.nodes if type(other) is type(around[context]) and self[other] == context]
        which = dict(enumerate(["the first ", "the second ", "the third "])).get(
            twins.index(around[context]), "a later "
        )
        return f"`{term}`, within {which * (len(twins) > 1)}`{context}`"

    def with_repeats(self, edits: Iterable[Edit]) -> Iterator[Edit]:
        """Yield some edits, and then each that can be made in several places, in all of them at once.

        To change every 1, or to put a new expression for a name throughout, could mend an answer only by luck.
        """
        alike = defaultdict(list)
        for edit in edits:
            yield edit
            pieces = tuple((self.text[start:end], new) for start, end, new in edit.changes)
            if edit.slip == "sign" or (pieces[0][0] != "1" and edit.slip not in ("inverse", "term")):
                alike[pieces].append(edit)
        for group in alike.values():
            if len(changes := {change for edit in group for change in edit.changes}) > len(group[0].changes):
                yield replace(group[0], changes=tuple(changes), is_repeated=True)

    def _scope(self, node: ast.AST) -> ast.AST | None:
        return next((above for above in self.ancestors(node) if isinstance(above, ast.FunctionDef | ast.Lambda)), None)

    def _is_called(self, node: ast.AST) -> bool:
        parent = self.parent[node]
        return isinstance(parent, ast.Attribute) or (isinstance(parent, ast.Call) and parent.func is node)

    def _counts(self, node: ast.AST) -> bool:
        """Leave out what cannot bear on the result: messages, annotations and calls of `print`."""
        for below, above in itertools.pairwise([node, *self.ancestors(node)]):
            is_printed = isinstance(above, ast.Call) and getattr(above.func, "id", "") == "print"
            is_note = isinstance(above, ast.JoinedStr | ast.arg | ast.Assert | ast.Raise)
            if is_printed or is_note or below is getattr(above, "returns", None):
                return False
        return True
