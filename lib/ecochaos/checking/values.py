"""Reads an answer into an array, whatever container it came in, and says how two arrays differ."""

import itertools
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Number
from typing import Any

import numpy as np
import sympy as sp
from scipy.optimize import linear_sum_assignment
from sympy.core.function import AppliedUndef

from ecochaos.checking.verdicts import Wrong, brief

_MOST_ITEMS = 5_000_000


def unpack(answer: Any, inputs: Collection[str] = (), order: Sequence[str] = ()) -> np.ndarray:
    """Return an array of an answer's entries, from any nesting of lists, tuples, sets, arrays and matrices.

    What `solve` and `eigenvals` return is understood. `inputs` names the symbols that entries may be written in; any
    other is taken for an unknown, as in `{r: ...}`, `Eq(r, ...)` or the `Eq(u(t), ...)` that `dsolve` gives. A
    dictionary's entries are put in `order`.
    """

    def is_unknown(key: Any) -> bool:
        return isinstance(key, str | sp.Symbol | AppliedUndef) and str(key) not in inputs

    def nest(item: Any) -> Any:
        if isinstance(item, sp.Poly):
            return item.as_expr()
        if isinstance(item, sp.MatrixExpr):
            item = item.doit().as_explicit()
        if isinstance(item, sp.Equality) and (is_unknown(item.lhs) or is_unknown(item.rhs)):
            return item.rhs if is_unknown(item.lhs) else item.lhs
        if isinstance(item, Mapping):
            if all(map(is_unknown, item)):
                named = {str(key): value for key, value in item.items()}
                return [nest(named[name]) for name in (order if set(order) == set(named) else sorted(named))]
            if all(isinstance(times, int | sp.Integer) and 0 < times < 100 for times in item.values()):
                return [value for value, times in item.items() for _ in range(times)]
            if all(isinstance(key, Number) for key in item):
                return nest(list(item.items()))
            return item
        if isinstance(item, np.ndarray | np.generic | sp.MatrixBase | sp.NDimArray):
            item = item.tolist()
        is_infinite_set = isinstance(item, sp.Set) and not item.is_FiniteSet and item != sp.EmptySet
        if isinstance(item, Iterable) and not isinstance(item, str | bytes) and not is_infinite_set:
            return [nest(entry) for entry in itertools.islice(item, _MOST_ITEMS)]
        return item

    if isinstance(answer, np.ndarray) and answer.dtype != object:
        return np.asarray(answer)
    entries = np.array(nest(answer), dtype=object)
    if any(isinstance(entry, list) for entry in entries.flat):
        raise Wrong("The parts of your answer have different lengths, so they do not form a table.", "wrong-shape")
    return entries


def read_values(answer: Any, order: Sequence[str] = ()) -> np.ndarray:
    """Return an answer as complex numbers, or as lower-case words if it is made of words."""
    entries = unpack(answer, order=order)
    if entries.size and all(isinstance(entry, str) for entry in entries.flat):
        return np.asarray(np.char.lower(np.char.strip(entries.astype(str))))
    if entries.dtype != object:
        return entries.astype(complex)
    return np.array([_number(entry) for entry in entries.flat], complex).reshape(entries.shape)


def read_numbers(answer: Any, shape: tuple[int, ...] = (), order: Sequence[str] = ()) -> np.ndarray:
    """Return an answer as finite real numbers of this shape, or raise `Wrong`. For the test of a `Property`.

    A dictionary's entries are taken in `order`, or else alphabetically.
    """
    values = read_values(answer, order)
    if values.dtype.kind != "c":
        raise Wrong("Your answer is text, but it should be made of numbers.", "wrong-type")
    if values.squeeze().shape != np.empty(shape).squeeze().shape:
        raise Wrong(f"Your answer is {shape_of(values.shape)}, but it should be {shape_of(shape)}.", "wrong-shape")
    if not np.isfinite(values).all() or np.abs(values.imag).max(initial=0) > 1e-9:
        raise Wrong("Your answer should be made of finite real numbers.")
    return values.real.reshape(shape)


def _number(entry: Any) -> complex:
    if isinstance(entry, sp.logic.boolalg.BooleanAtom):
        return complex(bool(entry))
    if isinstance(entry, sp.Basic) and entry.free_symbols:
        names = ", ".join(sorted(map(str, entry.free_symbols)))
        raise Wrong(f"Your answer still contains the SymPy symbols {names}, where numbers are needed.", "wrong-type")
    try:
        return complex(np.nan if entry is sp.zoo else entry)
    except OverflowError:
        return complex(np.inf)
    except (TypeError, ValueError):
        raise Wrong(f"Your answer holds {brief(repr(entry), 60)}, where a number is needed.", "wrong-type") from None


def shape_of(shape: Sequence[int]) -> str:
    """Describe a shape in words."""
    match [length for length in shape if length != 1]:
        case sizes if 0 in sizes:
            return "empty"
        case []:
            return "a single value"
        case [length]:
            return f"a list of {length} values"
        case [rows, columns]:
            return f"a table of {rows} rows and {columns} columns"
    return f"an array of shape {tuple(shape)}"


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """When two arrays count as the same, and what to call their entries when they do not."""

    tolerance: float = 1e-10
    """The absolute error that is allowed, on top of the relative one."""
    relative: float = 1e-7
    unordered: bool = False
    """The entries, or the rows of a table, may come in any order."""
    any_scale: bool = False
    """Any non-zero multiple is right, as for an eigenvector."""
    labels: Sequence[str] = ()
    """What to call the entries of a list, or the columns of a table."""
    rows: str = ""
    """What a row stands for, such as "step"; such rows are counted from 0."""

    def difference(self, got: np.ndarray, wanted: np.ndarray) -> Wrong | None:
        """Return None if they agree, or else a verdict that completes the words "your answer" and reveals nothing."""
        if got.size and wanted.size and got.dtype.kind != wanted.dtype.kind:
            return Wrong("should be text" if wanted.dtype.kind == "U" else "is text, not a number", "wrong-type")
        if got.squeeze().shape != wanted.squeeze().shape and (got.size or wanted.size):
            return Wrong(self._omission(got, wanted) or self._shape_fault(got, wanted), "wrong-shape")
        if not wanted.size:
            return None
        got = got.reshape(wanted.shape)
        if self.any_scale:
            pivot = np.abs(wanted).argmax()
            agrees = self.close(got * (wanted.flat[pivot] / got.flat[pivot]), wanted).all()
            return None if agrees else Wrong("is not right" if got.any() else "is zero")
        if self.unordered and wanted.ndim:
            right = self._matched(got, wanted)
            place = f", but not the one at index {right.argmin()}" * bool(right.any() and len(got) > 2)
            return None if right.all() else Wrong(f"has {right.sum() or 'none'} of its {len(got)} entries right{place}")
        close = self.close(got, wanted)
        return None if close.all() else Wrong(self._first_fault(got.squeeze(), close.squeeze()))

    @property
    def is_exact(self) -> bool:
        """Does it allow for nothing but rounding?"""
        return max(self.tolerance, self.relative) <= 1e-6

    @property
    def is_equation(self) -> bool:
        return False

    @property
    def is_indirect(self) -> bool:
        """Are the compared numbers worked out from the answer, so that a pattern in them is none of its own?"""
        return self.is_equation

    @property
    def is_free_form(self) -> bool:
        """Can a right answer differ from the reference entry by entry?"""
        return self.unordered or self.any_scale or self.is_indirect

    def part_names(self, wanted: np.ndarray) -> list[str]:
        """Name the parts that can be right or wrong by themselves: the labelled entries or columns, or the whole."""
        is_labelled = wanted.squeeze().shape[-1:] == (len(self.labels),)
        return list(self.labels) if is_labelled and not self.is_free_form else ["the whole"]

    def agreement(self, got: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        """Say of each of those parts whether it is right."""
        count = len(self.part_names(wanted))
        if count == 1 or got.squeeze().shape != wanted.squeeze().shape or got.dtype.kind != wanted.dtype.kind:
            return np.full(count, self.difference(got, wanted) is None)
        return np.asarray(self.close(got.reshape(wanted.shape), wanted).reshape(-1, count).all(axis=0))

    def is_far(self, got: np.ndarray, wanted: np.ndarray) -> bool:
        """Is it wrong by well more than the tolerance?"""
        return (
            replace(self, tolerance=5 * self.tolerance, relative=5 * self.relative).difference(got, wanted) is not None
        )

    def close(self, got: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        if wanted.dtype.kind == "U":
            return np.asarray(got == wanted)
        return np.asarray(np.isclose(got, wanted, rtol=self.relative, atol=self.tolerance, equal_nan=True))

    def _matched(self, got: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        """Say of each entry or row whether it has a partner of its own among those that are wanted."""
        pairs = self.close(got[:, None], wanted[None]).reshape(len(got), len(wanted), -1).all(axis=2)
        return np.asarray(pairs)[linear_sum_assignment(pairs, maximize=True)]

    def _omission(self, got: np.ndarray, wanted: np.ndarray) -> str:
        is_shorter = got.ndim == wanted.ndim > 0 and got.shape[1:] == wanted.shape[1:] and 0 < got.size < wanted.size
        if self.unordered and is_shorter and self._matched(got, wanted).all():
            return f"is right as far as it goes, but has only {len(got)} of the {len(wanted)} entries"
        return ""

    def _shape_fault(self, got: np.ndarray, wanted: np.ndarray) -> str:
        if got.ndim == wanted.ndim == 2 and got.shape[1] == wanted.shape[1] > 1 and 1 in (len(got), len(wanted)):
            return f"has {len(got)} row{'s' * (len(got) != 1)}, but it should have {len(wanted)}"
        got, wanted = got.squeeze(), wanted.squeeze()
        fault = f"is {shape_of(got.shape)}, but it should be {shape_of(wanted.shape)}"
        return fault + (": rows and columns are swapped" if got.ndim == 2 and got.T.shape == wanted.shape else "")

    def _first_fault(self, got: np.ndarray, close: np.ndarray) -> str:
        index = tuple(map(int, np.argwhere(~close)[0]))
        shown = repr(brief(got[index], 40)) if got.dtype.kind == "U" else number(got[index])
        if got.ndim == 0:
            return f"is {shown}, which is not right"
        if self.labels and got.shape[-1] == len(self.labels):
            place = f"off for {self.labels[index[-1]]}"
            if got.ndim == 2:
                place += f" at {self.rows} {index[0]}" if self.rows else f" in the row with index {index[0]}"
        elif got.ndim == 1:
            place = f"first off at {self.rows} {index[0]}" if self.rows else f"off at index {index[0]}"
        else:
            place = f"off at index {list(index)}" + f", which is {self.rows} {index[0]}" * bool(self.rows)
        return f"is {place}, where it has {shown}"


def number(value: complex) -> str:
    """Write a number for a message."""
    if abs(value.real) <= 1e-12 * abs(value) and np.isfinite(value) and value:
        return f"{value.imag:.4g}j"
    return f"{value.real + 0:.7g}" if abs(value.imag) <= 1e-12 * abs(value) or np.isnan(value) else f"{value:.4g}"
