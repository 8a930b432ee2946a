"""Locating and naming the points of a curve at which the number of growing modes changes."""

import warnings

import numpy as np

from ecochaos.dynamics.steady.continuation import Continuation, Node


def locate(path: Continuation, a: Node, b: Node) -> list[tuple[Node, str]]:
    """Return each bifurcation between two neighbouring points, in order, with its name."""
    found: list[tuple[Node, str]] = []

    def bisect(low: float, high: float, left: Node, right: Node) -> None:
        if left.unstable == right.unstable:
            return
        share = (low + high) / 2
        middle = path.between(a, b, share) if (high - low) * np.linalg.norm(b.u - a.u) > 1e-14 else None
        if middle is not None:
            bisect(low, share, left, middle)
            bisect(share, high, middle, right)
        elif not found or np.linalg.norm(left.u - found[-1][0].u) > 1e-6:  # any closer is the same, blurred by rounding
            if np.linalg.norm(left.u - right.u) > 1e-5:
                ends = " and ".join(f"{value:.7g}" for value in sorted(path.point(end.u)[-1] for end in (left, right)))
                warnings.warn(f"Rounding hides a bifurcation's exact place. It lies between {ends}.", stacklevel=1)
            found.append((left, _name(path, a, b, left, min(left.unstable, right.unstable))))

    bisect(0, 1, a, b)
    return found


def at_border(path: Continuation, node: Node) -> bool:
    """Does the curve meet a kink or a jump of the equations here?"""
    before, after = path.residual.piece(path.point(node.u + np.outer([-1e-6, 1e-6], node.tangent)))
    return bool((np.abs(before - after) > 0).any())


def _name(path: Continuation, a: Node, b: Node, node: Node, unstable: int) -> str:
    if at_border(path, node):
        return "border collision"
    value = node.values[-1 - unstable]  # the one that crosses
    if abs(value.imag) > 1e-7 * np.abs(node.values).max():
        return "Neimark-Sacker" if path.is_map else "Hopf"
    if path.is_map and value.real < -1:
        return "flip"
    if a.tangent[-1] * b.tangent[-1] < 0:
        # The curve turns back. The side branch of a pitchfork does too, but no eigenvalue changes sign on that.
        return "fold"

    # Another branch crosses. With null vectors w and v, it is a pitchfork if the quadratic term w.F''(v, v) is zero.
    point, stretch = path.point(node.u), path.stretch(node.u)

    def slopes(offset: np.ndarray) -> np.ndarray:
        return path.residual.jacobian(point + stretch * offset) * stretch

    size = np.maximum(*(np.abs(slopes(end.u - node.u)).max(axis=1) for end in (a, b))) + 1e-300
    left, _, right = np.linalg.svd(slopes(0 * point)[:, :-1] / size[:, None])
    w, v = left[:, -1] / size, np.append(right[-1], 0)
    chord = (b.u - a.u) / np.linalg.norm(b.u - a.u)
    across, along = (w @ (slopes(h) - slopes(-h)) @ v for h in (1e-6 * v, 1e-6 * chord))
    has_strayed = abs(node.tangent @ chord) < 0.99  # on to the other branch, a little way from the crossing
    if abs(across) > (1e-4 if has_strayed else 1e-7) * abs(along) + 1e-14:
        return "transcritical"
    aside = path.residual.values(point + 0.05 * stretch * v) / size
    return "degenerate" if np.abs(aside).max() < 1e-11 else "pitchfork"  # a linear model has a whole line there
