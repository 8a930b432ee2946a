"""Functions, compared by what they return."""

import copy
import inspect
import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numba.core.errors import NumbaError

from ecochaos.checking import cells
from ecochaos.checking.advice import advice_on
from ecochaos.checking.guards import OutOfTime, refuse_shortcuts, shortcut
from ecochaos.checking.kinds import Compared, Inputs, draw, show
from ecochaos.checking.values import read_values
from ecochaos.checking.verdicts import Mistake, Wrong, brief, not_attempted

Cases = Callable[[np.random.Generator], Sequence[Inputs]]


def cases(count: int, /, **ranges: Any) -> Cases:
    """Return random arguments for a `Function`, in the order given and short enough to retype.

    Each is drawn from a `(low, high)` tuple, or from a `range` or a list. Anything else is passed as it is.
    """

    def generate(rng: np.random.Generator) -> Sequence[Inputs]:
        drawn = (draw(ranges, rng) for _ in range(count))
        return [{n: float(f"{v:.4g}") if isinstance(ranges[n], tuple) else v for n, v in at.items()} for at in drawn]

    return generate


@dataclass(frozen=True)
class Function(Compared):
    """A function: plain, vectorised or jitted. Arguments are passed by position, so their names are free."""

    cases: Cases
    """Given a random generator, returns a dictionary of arguments for each call. Put a quick call first."""
    forbidden: Sequence[Any] = field(default=(), kw_only=True)
    """Library routines that would do the learner's job for them."""
    summary: Callable[[np.ndarray], Any] | None = field(default=None, kw_only=True)
    """Reduces a result to the part of it that is reproducible, such as the mean of a chaotic series."""

    def inputs(self, rng: np.random.Generator) -> Sequence[Inputs]:
        return self.cases(rng)

    def observe(self, answer: Any, inputs: Sequence[Inputs]) -> Sequence[np.ndarray]:
        return [self._read(_call(answer, at), at) for at in inputs]

    def observe_learner(self, answer: Any, inputs: Sequence[Inputs]) -> Sequence[np.ndarray]:
        forbidden = [*self.forbidden, self.reference]
        if any(answer is routine for routine in forbidden):
            raise shortcut(answer.__name__)
        _check_signature(answer, inputs[0])
        first = _call(answer, inputs[0])
        # Watched on a second call, because watching numba compile the first would be slow.
        refuse_shortcuts(lambda: _call(answer, inputs[0]), forbidden)
        return [self._read(first, inputs[0]), *self.observe(answer, inputs[1:])]

    def explain(self, answer: Any, at: Inputs, fault: Wrong) -> str:
        return f"With {show(at)}, your result {fault}."

    @property
    def is_exact(self) -> bool:
        return super().is_exact and self.summary is None

    def _read(self, result: Any, at: Inputs) -> np.ndarray:
        if result is None:
            causes = "Does it `print` where it should `return`? Or can it reach its end without finding a result?"
            raise Wrong(f"With {show(at)}, your function returns nothing. {causes}", "no-return", at=at)
        values = read_values(result, self.labels)
        if self.summary is None or not values.size or values.dtype.kind != "c":
            return values
        try:
            return read_values(self.summary(values.real))
        except (IndexError, ValueError):
            raise Wrong(
                f"With {show(at)}, your result has the wrong shape, {values.shape}.", "wrong-shape", at=at
            ) from None


@dataclass(frozen=True)
class Integrated(Function):
    """A function that solves a flow. A near miss is diagnosed as "loose-tolerance"."""

    rough: float = field(default=0.02, kw_only=True)
    """The relative error that a solver's default tolerances may explain."""

    def mark(self, answer: Any, mistakes: Sequence[Mistake], rng: np.random.Generator) -> None:
        try:
            super().mark(answer, mistakes, rng)
        except Wrong as fault:
            if fault.diagnosis != "wrong-value" or fault.trial is None:
                raise
            if any(map(replace(self, relative=self.rough).difference, fault.trial.got, fault.trial.wanted)):
                raise
            raise Wrong(
                f"Your result is within {self.rough:.0%} of the right one, but not as accurate as the task asks. Check "
                "your equations, and the times at which you read the solution. If those are right, the solver is too "
                "loose: set rtol and atol, or shorten a fixed step.",
                "loose-tolerance",
                trial=fault.trial,
            ) from None


def _check_signature(answer: Any, at: Inputs) -> None:
    wanted = f"a function of ({', '.join(at)})"
    if not callable(answer):
        raise Wrong(f"Your answer should be {wanted}, not {brief(repr(answer), 60)}.", "wrong-type")
    try:
        signature = inspect.signature(answer)
    except (TypeError, ValueError):
        return  # a ufunc, for one, has none
    try:
        signature.bind(*at.values())
    except TypeError:
        raise Wrong(f"Your function takes {signature}, but it should be {wanted}.", "wrong-arguments") from None


def _call(function: Callable[..., Any], at: Inputs) -> Any:
    arguments = [copy.deepcopy(value) if isinstance(value, np.ndarray | list) else value for value in at.values()]
    try:
        result = function(*arguments)
        return list(result) if inspect.isgenerator(result) else result
    except OutOfTime as stop:
        stop.at = at
        raise
    except NotImplementedError as error:
        if str(error):
            raise _crash(function, at, error) from None
        raise not_attempted() from None
    except NumbaError as error:
        lines = [line for line in str(error).splitlines() if line.strip() and not line.startswith("Failed in")]
        advice = "Call it once yourself to see the whole report."
        raise Wrong(
            f"numba could not compile your function: {brief(' '.join(lines[:2]))} {advice}", "crash", at=at
        ) from None
    except (Exception, SystemExit) as error:
        raise _crash(function, at, error) from None


def _crash(function: Callable[..., Any], at: Inputs, error: BaseException) -> Wrong:
    own_file = getattr(getattr(function, "__code__", None), "co_filename", None)
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename == own_file]
    lines = [frame.line or cells.line(function.__name__, frame.filename, frame.lineno or 0) for frame in frames]
    place = f" at `{brief(lines[-1], 80)}`" if lines and lines[-1] else ""
    cause = brief(f"{type(error).__name__}: {error}").rstrip(".: ")
    evidence = f"With {show(at)}, your function stopped{place} with {cause}."
    return Wrong(evidence + advice_on(error), "crash", at=at, evidence=f"Your function stopped with {cause}.")
