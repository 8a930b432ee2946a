"""Puts a dictionary of unknowns in order, when the learner has chosen its names."""

import itertools
import re
from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp

_MOST = 4


def orders(answer: Any, labels: Sequence[str]) -> list[list[Any]]:
    """Return each order that the values of such a dictionary could be meant in, or nothing for any other answer.

    A name that is plainly the task's own, such as `x_star` for x, keeps its place.
    """
    if isinstance(answer, list | tuple) and len(answer) == 1:
        answer = answer[0]
    if not isinstance(answer, Mapping) or not 1 < len(answer) <= _MOST:
        return []
    if not all(isinstance(key, str | sp.Symbol) for key in answer):
        return []
    if all(isinstance(times, int) for times in answer.values()) and not all(isinstance(key, str) for key in answer):
        return []  # eigenvalues, with their multiplicities
    places = labels if len(labels) == len(answer) else "xyzw"[: len(answer)]
    meant = {key: [label for label in places if _is_called(label, str(key))] for key in answer}
    keys = sorted(answer, key=str)
    return [
        [answer[key] for key in order]
        for order in itertools.permutations(keys)
        if all(label in meant[key] or not meant[key] for key, label in zip(order, places, strict=True))
    ]


def _is_called(label: str, name: str) -> bool:
    plain = re.sub(r"(?<=.)_?(star|eq|bar|hat|s|\*)$", "", name)
    return bool({name, plain} & {label, label.rstrip("*"), label.replace("_", ""), label.rpartition("_")[2]})
