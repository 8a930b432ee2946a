"""Looks for one small edit that makes a wrong answer right, and points to its place."""

import ast
import time
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

from ecochaos.checking.diagnosis import arithmetic, program, stand_ins
from ecochaos.checking.diagnosis.clock import Clock
from ecochaos.checking.diagnosis.clues import Clue, listed
from ecochaos.checking.diagnosis.edits import SLIPS, Edit, Source
from ecochaos.checking.diagnosis.judges import SPECULATIVE, WHOLE, Judge

_SURE_OF_A_PART = {"sign", "bracket"}  # other edits too often mend one entry, and miss what the entries share
_CONFUSABLE = {"factor", "missing-term"}  # if both would do, we cannot say which it is
_MOST_LINES = 4


def repair(name: str, namespace: Mapping[str, Any], formula: Any, judge: Judge, clock: Clock) -> Clue | None:
    """Search the learner's own lines, and then the formula that came of them, if there is one."""
    found = None
    for lines in program.typed(name, namespace, judge.point or ()):
        if search := _Search.of(lines, judge, clock):
            is_last = formula is None or search.way.at_point
            found = search.run(clock if is_last else clock.share(0.7))
            break
    if found is None and formula is not None:
        printed = clock.attempt(lambda: program.printed(name, formula, judge.point or ()))
        if printed and (search := _Search.of(printed, judge, clock)):
            found = search.run(clock)
    return found


class _Way(NamedTuple):
    """How candidates are run, to screen them."""

    stand_in: Callable[[Any], Any] | None = None
    at_point: bool = False
    """Symbols are numbers, which is by far the quickest."""
    grace: float = 0.0
    """Extra seconds for each. SymPy remembers the learner's own working, but has to do that of an edit afresh."""


def _ways(lines: program.Program, judge: Judge) -> Iterator[_Way]:
    if judge.point:
        yield _Way(partial(stand_ins.as_numbers, point=judge.point), at_point=True)
    if judge.point or "sp." in lines.text:
        yield from (_Way(stand_ins.untidy, grace=0.1), _Way(grace=0.25))
    else:
        yield _Way()


class _Search:
    def __init__(self, lines: program.Program, judge: Judge, way: _Way, seconds: float) -> None:
        self._lines, self._judge, self.way = lines, judge, way
        self._patience = 0.01 + 3 * seconds + way.grace  # for one candidate, which may well never end
        self._source, self._seen = Source(lines.text, lines.symbols), {lines.text}
        self._found: dict[str, list[Edit]] = {}
        """The edits that worked, under the name of what they made right."""

    @classmethod
    def of(cls, lines: program.Program, judge: Judge, clock: Clock) -> "_Search | None":
        """Begin a search, in the quickest way in which these lines give the answer that was marked."""

        def is_original(way: _Way) -> bool:
            return judge.is_original(lines.run(lines.text, way.stand_in), way.at_point)

        for way in _ways(lines, judge):
            began = time.perf_counter()
            if clock.attempt(partial(is_original, way), clock.left / 2):
                return cls(lines, judge, way, time.perf_counter() - began)
        return None

    def run(self, clock: Clock) -> Clue | None:
        source, is_guess = self._source, False
        for edits in dict.fromkeys([*self._judge.edits, SPECULATIVE[0]]):
            if edits not in self._judge.edits and not self._found:
                break  # another name is no repair here by itself, but it can still be a rival
            is_far_fetched = edits in SPECULATIVE[1:] and not is_guess and not self._judge.point
            if clock.left <= 0 or (self._found and is_far_fetched):
                break  # in code, the only guess that can rival a likely slip is another name
            had_none = not self._found
            for edit in source.with_repeats(edits(source)):
                if clock.left <= 0:
                    break
                is_first = not self._found
                if self._try(edit, clock) and is_first:
                    self._try_counterparts(edit, clock)
            if had_none and self._found:
                # Rivals of the same kind have had all the time there is. Those of other kinds get half of the rest.
                clock, is_guess = clock.share(0.5), edits in SPECULATIVE
        if not self._found:
            return None
        mended = WHOLE if WHOLE in self._found else next(iter(self._found))
        return _describe(source, self._found[mended], mended, self._lines.is_typed)

    def _try(self, edit: Edit, clock: Clock) -> bool:
        """Keep an edit if it works, and say whether it does."""
        if (text := edit.apply(self._source.text)) in self._seen:
            return False
        self._seen.add(text)
        judge, way = self._judge, self.way
        if not clock.attempt(lambda: judge.screen(self._lines.run(text, way.stand_in), way.at_point), self._patience):
            return False
        mended = clock.attempt(lambda: judge.confirm(self._lines.run(text))) or ""
        if is_kept := mended == WHOLE or bool(mended and judge.point and edit.slip in _SURE_OF_A_PART):
            self._found.setdefault(mended, []).append(edit)
        return is_kept

    def _try_counterparts(self, edit: Edit, clock: Clock) -> None:
        """A factor too many in one place often does what a lost divisor does in another."""
        names = edit.names_changed(self._source.text)
        if edit.slip in ("factor", "constant") and arithmetic.factors in self._judge.edits:
            for rival in arithmetic.factors(self._source, names) if names else arithmetic.constants(self._source):
                if rival.slip == "factor" and clock.left > 0:
                    self._try(rival, clock)


def _describe(source: Source, edits: list[Edit], mended: str, is_typed: bool) -> Clue:
    # Of the edits that mend one part, a wide one may well spoil what is right in the others.
    first, *rivals = edits if mended == WHOLE else [min(edits, key=lambda edit: len(source[edit.focus]))]
    if isinstance(first.focus, ast.Call | ast.Subscript):  # a slip among its arguments is likelier than one around it
        inner = [edit for edit in rivals if edit.slip == first.slip and first.focus in source.ancestors(edit.focus)]
        first = next((edit for edit in inner if not isinstance(edit.focus, ast.Call | ast.Subscript)), first)
    places = [first]
    for rival in rivals:
        if not any(source.overlap(_surroundings(source, place), rival.focus) for place in places):
            places.append(rival)
    slip, term = first.slip, source.quote(first.focus, is_typed)
    if slip in _CONFUSABLE and {edit.slip for edit in edits if edit not in places[1:]} >= _CONFUSABLE:
        slip = "term"
    if not is_typed:
        return _of_printed(slip, term, mended)
    if places[2:]:
        return _of_many(source, places)
    advice = SLIPS[slip].format(term)
    if slip in ("name", "term") and source.is_worked_out(first.focus):
        advice += ", and how you worked it out"
    if places[1:]:
        other = SLIPS[places[1].slip].format(source.quote(places[1].focus, True))
        opening = "A small change in either of two places would make your answer right."
        return Clue(slip, f"{opening} {advice}. Or {other[0].lower()}{other[1:]}.", term)
    change = "The same small change, wherever that occurs," if first.is_repeated else "One small change there"
    # A change in one place can happen to make up for a slip in another.
    elsewhere = f", perhaps {next_place}" if (next_place := source.downstream(first.focus)) else " in your working"
    rest = f"If that part is as you meant it, the slip is elsewhere{elsewhere}."
    ending = rest if mended == WHOLE else "Other parts are wrong too."
    return Clue(slip, f"{advice}. {change} would make {mended} right. {ending}", term)


def _surroundings(source: Source, edit: Edit) -> ast.AST:
    return source.parent[edit.focus] if isinstance(edit.focus, ast.Name | ast.Constant) else edit.focus


def _of_many(source: Source, places: list[Edit]) -> Clue:
    """Nothing tells which of these is the slip, so none is singled out."""
    is_sign = all(place.slip == "sign" for place in places)
    slip, change = ("sign", "change of sign") if is_sign else ("term", "small change")
    in_order = sorted((place.focus for place in places), key=source.span)
    lines = list(dict.fromkeys(f"`{source.line(node)}`" for node in in_order))
    where = listed(lines, "and") if len(lines) <= _MOST_LINES else f"the lines from {lines[0]} to {lines[-1]}"
    return Clue(slip, f"One {change} would make your answer right, in any of several places. Check {where}.", where)


def _of_printed(slip: str, term: str, mended: str) -> Clue:
    """The learner did not type these words, so the edit shows where the result is off, and not what the slip was."""
    slip, change = ("sign", "one change of sign") if slip == "sign" else ("term", "one small change")
    sentence = f"As SymPy prints it, {mended} is {change} away from a right one, in {term}."
    return Clue(slip, f"{sentence} Trace that part back through your working.")
