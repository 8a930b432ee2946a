"""Checks on what a caller passes, with messages that name the cause."""

import contextlib
import difflib
import math
import os
import re
import warnings
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import sympy as sp

from ecochaos.dynamics.formulas import Formula
from ecochaos.dynamics.syntax import FUNCTIONS

# Parameters are passed as keywords, beside these. A model may not use them, so that no call is ever ambiguous.
RESERVED = frozenset(
    ["start", "steps", "transient", "time", "progress", "threads", "client", "checkpoint"]
    + ["second", "mean", "rotation", "keep", "samples", "method", "tolerance"]
)
# What a name may have been meant for, if the caller gives it no value.
_MEANT = {
    "[eE]": "For Euler's number, write exp(x) in place of {0}^x.",
    "π|Pi|PI": "For 3.14159..., write pi.",
    "t": "A map has no time of its own. To count its steps, add the equation 't': 't + 1'.",
    r"(\w+)_[tn]": "For the present value of a variable, write {1} alone.",
    "|".join(FUNCTIONS): "For the function, write {0}(x).",
}


def check_notation(variables: Sequence[str], parameters: Sequence[str], formulas: Sequence[Formula]) -> None:
    """Catch blackboard notation that would otherwise be read as a different model."""
    unused = set(variables).difference(*(formula.names for formula in formulas))
    for key in variables:
        decorated = re.fullmatch(r"d(\w+?)(?: ?[/_]? ?dt)?|(\w+?)(?:_?(?:dot|next|new|[tn]1)|_?[^\w\s].*)", key)
        name = decorated and (decorated[1] or decorated[2])
        if key in unused and name in parameters:
            raise ValueError(f"An equation's key is the name of its variable alone. Write {name!r}, not {key!r}.")
        for indexed in {f"{key}_t", f"{key}_n"}.intersection(parameters) if key in unused else ():
            raise ValueError(f"Write {key} alone for its present value. {indexed} would be a parameter.")
    powers = (power for formula in formulas for power in formula.expr.atoms(sp.Pow))
    if "e" in parameters and any(power.base == sp.Symbol("e") and not power.exp.is_number for power in powers):
        warnings.warn(
            "e is a parameter here, not Euler's number. For that, write exp(x) in place of e^x.", stacklevel=4
        )


def check_names(given: Collection[str], known: Sequence[str], required: Sequence[str] = ()) -> None:
    """Name any parameter that is misspelt or missing."""
    listing = f"The model's parameters are {', '.join(known)}." if known else "The model has no parameters."
    for name in given:
        if name in RESERVED:
            raise TypeError(f"{name} does not apply here. A map counts steps=, and a flow counts time=. {listing}")
        if name not in known:
            unused = {other.lower(): other for other in (*sorted(RESERVED), *known) if other not in (*given, name)}
            close = difflib.get_close_matches(name.lower(), unused, n=1)
            advice = f" Did you mean {unused[close[0]]!r}?" if close else ""
            raise TypeError(f"Unknown parameter {name!r}.{advice} {listing}")
    if missing := [name for name in required if name not in given]:
        advice = "".join(_meant(name) for name in missing)
        raise TypeError(f"Missing a value for {', '.join(map(repr, missing))}. {listing}{advice}")


def _meant(name: str) -> str:
    for pattern, advice in _MEANT.items():
        if found := re.fullmatch(pattern, name):
            return " " + advice.format(name, *found.groups())
    is_product = len(name) in (2, 3) and name.isalpha() and (not name.islower() or name[-1] in "xyz")
    return f" If {name} is a product, write {'*'.join(name)}." * is_product


def number(name: str, value: Any) -> float:
    """Return `value` as one finite real number."""
    if np.ndim(value) > 0:
        raise TypeError(f"{name} must be a single number here. To try many values at once, use ecochaos.sweep.")
    try:
        if isinstance(value, str | complex):
            raise TypeError
        result = float(value)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be a real number, not {value!r}.") from None
    if not math.isfinite(result):
        raise ValueError(f"{name} must be finite, not {result}.")
    return result


def count(name: str, value: Any, least: int = 0) -> int:
    """Return `value` as a whole number. 1e6 is one."""
    result = number(name, value)
    if result != int(result) or not least <= result <= 2**53:
        raise ValueError(f"{name} must be a whole number from {least} to 2**53, not {value!r}.")
    return int(result)


def cores(threads: Any = None) -> int:
    """Return the number of workers that was asked for, by default one a core."""
    if threads is not None:
        return count("threads", threads, 1)
    with contextlib.suppress(AttributeError):  # only Linux knows which cores this process may use
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def require_memory(what: str, size: int, advice: str) -> None:
    """Refuse work whose result would not fit, before any of it is done."""
    free = psutil.virtual_memory().available
    with contextlib.suppress(OSError, ValueError):  # a container, as on JupyterHub, may allow less than the machine has
        free = min(free, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    with contextlib.suppress(AttributeError):  # `ulimit -v` and `ulimit -d`, where the system has them
        process = psutil.Process()
        used = process.memory_info()
        for kind, taken in ((psutil.RLIMIT_AS, used.vms), (psutil.RLIMIT_DATA, used.data)):
            if (limit := process.rlimit(kind)[0]) != psutil.RLIM_INFINITY:
                free = min(free, max(limit - taken, 0))
    if size > free:
        raise MemoryError(f"{what} needs {size / 1e9:,.1f} GB of memory, and {free / 1e9:,.1f} GB is free. {advice}")
