"""What the eigenvalues say about a steady state."""

import numpy as np

from ecochaos.dynamics.steady.residuals import Residual


def spectrum(jacobian: np.ndarray, is_map: bool) -> tuple[np.ndarray, np.ndarray]:
    """Return the eigenvalues, or a map's multipliers, from the residual's Jacobian, and how fast each mode grows."""
    values = np.linalg.eigvals(jacobian) + is_map
    return values, np.abs(values) - 1 if is_map else values.real


def classify(residual: Residual, state: np.ndarray, is_map: bool) -> tuple[bool | None, str]:
    """Return whether a steady state is stable, or None if linearisation cannot tell, and the name of its kind."""
    offsets = np.diag(np.where(state == 0, 1e-30, 1e-8 * np.abs(state)))
    around = np.vstack([state, state - offsets, state + offsets])
    jacobians, pieces = residual.jacobian(around), residual.piece(around)
    if (pieces != pieces[0]).any():
        jumps = np.abs(residual.values(around)) > 4 * np.abs(jacobians).max(axis=0) @ offsets.sum(axis=0) + 1e-300
        if jumps.any():
            return None, "on a jump"
        if not np.allclose(jacobians, jacobians[0], rtol=1e-5, atol=1e-20):
            return (
                _at_kink(jacobians[1].item(), jacobians[2].item(), is_map) if len(state) == 1 else (None, "on a kink")
            )
    if not np.isfinite(jacobians[0]).all():
        return None, "not differentiable"

    values, growth = spectrum(jacobians[0], is_map)
    # A rate that is no larger than its change over a rounding error in the state has no sign to speak of.
    nearby = np.sort(spectrum(jacobians[np.isfinite(jacobians).all(axis=(1, 2))], is_map)[1])
    values, growth = values[np.argsort(growth)], np.sort(growth)
    doubt = 4 * np.ptp(nearby, axis=0) + 1e-12 * np.abs(values) + 1e-15 * np.abs(values).max()
    grows, decays = growth > doubt, growth < -doubt
    turns = np.abs(values.imag) > 1e-7 * np.abs(values)
    shape = "" if len(state) == 1 else " focus" if turns.any() else " node"
    if decays.all():
        return True, "stable" + shape
    if grows.any():
        return False, "saddle" if decays.any() else "unstable" + shape * bool(grows.all())
    return None, "linear centre" if turns.all() else "non-hyperbolic"


def _at_kink(left: float, right: float, is_map: bool) -> tuple[bool | None, str]:
    """Judge one variable by its two slopes. A map whose slopes are both negative uses each in turn."""
    growth = max(left, right)
    if is_map and growth < -1:
        growth = (left + 1) * (right + 1) - 1
    if abs(growth) > 1e-7 * max(abs(left), abs(right)):
        return (True, "stable") if growth < 0 else (False, "unstable")
    return None, "on a kink"
