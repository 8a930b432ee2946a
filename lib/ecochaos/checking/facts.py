"""Plain things that are true of a right answer. They never decide a verdict, and only explain one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np

from ecochaos.checking.values import Comparison

Evaluate = Callable[[Mapping[str, Any]], np.ndarray]


@dataclass(frozen=True)
class Fact:
    """A sentence about any right answer, and `test(answer, at)`, which says whether an answer bears it out.

    `at` holds the inputs as attributes. `answer()` is the answer's value there, and `answer(i=0)` its value with some
    inputs changed. The test returns a truth value, or else the pair (what the answer gives, what it should give).
    """

    claim: str
    test: Callable[[Any, Any], Any]

    def breach(self, evaluate: Evaluate, at: Mapping[str, Any], rule: Comparison) -> tuple[Any, ...] | None:
        """Return None if it holds at these inputs, or else the two numbers that differ most, if there are any."""
        return mismatch(self.outcome(evaluate, at), rule)

    def outcome(self, evaluate: Evaluate, at: Mapping[str, Any]) -> Any:
        """Return what the test makes of an answer."""

        def answer(**changes: Any) -> Any:
            values = evaluate({**at, **changes})
            return (np.real_if_close(values, 1e4) if values.dtype.kind == "c" else values).squeeze()[()]

        return self.test(answer, SimpleNamespace(**at))


def mismatch(outcome: Any, rule: Comparison) -> tuple[Any, ...] | None:
    """Read the outcome of a fact's test, as `Fact.breach` returns it."""
    if not isinstance(outcome, tuple):
        return None if np.all(outcome) else ()
    found, wanted = (np.ravel(side) for side in np.broadcast_arrays(*(np.asarray(s, complex) for s in outcome)))
    if np.allclose(found, wanted, rtol=max(1e-6, 10 * rule.relative), atol=max(1e-8, 10 * rule.tolerance)):
        return None
    worst = np.abs(found - wanted).argmax()
    return found[worst], wanted[worst]
