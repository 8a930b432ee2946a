"""A few numbers that sum up how a wrong answer behaves, so that a class's answers can be grouped."""

import zlib
from collections.abc import Sequence

import numpy as np

from ecochaos.checking.conditions import Survey
from ecochaos.checking.kinds import Trial

_CASES = 6


def summarise(trial: Trial | Survey | None) -> list[float]:
    """Return the tolerance of the comparison, and then numbers that agree for answers which give the same values."""
    if isinstance(trial, Survey):
        return [0.0, zlib.crc32(trial.holds.tobytes())]
    if trial is None or not trial.got:
        return []
    numbers = [0.0 if trial.kind.is_exact else 1e-3]
    for values in trial.got[:_CASES]:
        if values.dtype.kind != "c":
            values = np.array([zlib.crc32(word.encode()) for word in values.flat], complex)
        flat = np.nan_to_num(values.ravel(), nan=-123.456, posinf=1e100, neginf=-1e100).clip(-1e100, 1e100)
        if (trial.kind.any_scale or trial.kind.is_equation) and flat.any():
            flat = flat / flat[np.abs(flat).argmax()]
        flat = flat.real + 0.7 * flat.imag
        flat = np.sort(flat) if trial.kind.unordered else flat
        numbers += [flat.size, float(flat @ np.sqrt(np.arange(flat.size) + 1))]
    return numbers


def are_alike(first: Sequence[float], second: Sequence[float]) -> bool:
    """Did two answers to one exercise behave in the same way?"""
    if len(first) != len(second) or not first:
        return False
    return bool(np.allclose(first[1:], second[1:], rtol=max(first[0], 1e-8), atol=1e-11))
