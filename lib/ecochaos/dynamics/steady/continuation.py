"""Pseudo-arclength continuation: following a curve of steady states around its folds.

A point is the state followed by the parameter. The curve is followed in coordinates in which the parameter runs from
0 to 1, and each variable is linear near zero and logarithmic beyond its own scale.
"""

from typing import NamedTuple

import numpy as np

from ecochaos.dynamics.steady.kinds import spectrum
from ecochaos.dynamics.steady.newton import within
from ecochaos.dynamics.steady.residuals import Residual

_LONGEST, _SHORTEST, _MOST_STEPS = 0.02, 1e-8, 5000
_UNIT = 8  # a factor of e**8 in a variable is as long as the parameter's whole range


class Node(NamedTuple):
    """A point `u` of a curve, its unit tangent, and the eigenvalues there, in order of their rates of growth."""

    u: np.ndarray
    tangent: np.ndarray
    values: np.ndarray
    growth: np.ndarray

    @property
    def unstable(self) -> int:
        """The number of modes that grow."""
        return int((self.growth > 1e-12 * np.abs(self.values)).sum())


class Continuation:
    """Follows curves within a `box`, whose last row is the parameter's range."""

    def __init__(self, residual: Residual, box: np.ndarray, scale: np.ndarray, is_map: bool) -> None:
        self.residual, self.box, self.is_map = residual, box, is_map
        low, high = box[-1]
        self.scale = np.append(scale, low if 0 < 100 * low <= high else 1e3 * max(abs(low), abs(high)))
        ends = np.arcsinh(box[-1] / self.scale[-1])
        self.origin = np.append(np.zeros_like(scale), ends[0])
        self.unit = np.append(np.full_like(scale, _UNIT), ends[1] - ends[0])

    def point(self, u: np.ndarray) -> np.ndarray:
        """Return the state and the parameter at the coordinates `u`."""
        return self.scale * np.sinh(self.origin + self.unit * u)

    def coordinates(self, point: np.ndarray) -> np.ndarray:
        """The inverse of `point`."""
        return (np.arcsinh(point / self.scale) - self.origin) / self.unit

    def stretch(self, u: np.ndarray) -> np.ndarray:
        """The derivative of `point`, entry by entry."""
        return self.scale * self.unit * np.cosh(self.origin + self.unit * u)

    def correct(self, u: np.ndarray, direction: np.ndarray | None = None) -> Node | None:
        """Return the nearest point of a curve, moving at right angles to `direction`, or None if there is none near."""
        # A species is either absent or has no growth per capita. Asking which keeps two crossing branches apart.
        present = np.append(self.residual.per_capita, True) & (u != 0)
        absent = self.residual.per_capita & ~present[:-1]
        for _ in range(10):
            u = np.where(~present & (np.abs(u) < 1e-14), 0, u)
            point = self.point(u)
            f, jacobian = self.residual.total(self.residual.terms(point)), self.residual.slopes(point)
            f[absent], jacobian[absent] = point[:-1][absent], np.eye(len(u))[:-1][absent]
            matrix = jacobian * self.stretch(u)
            if not np.isfinite(matrix).all() or not np.isfinite(f).all():
                return None
            size = np.abs(matrix).max(axis=1) + 1e-300
            direction = np.linalg.svd(matrix / size[:, None])[2][-1] if direction is None else direction
            bordered = np.vstack([matrix / size[:, None], direction])
            right = np.column_stack([np.append(-f / size, 0), np.eye(len(u))[-1]])
            step, tangent = np.linalg.lstsq(bordered, right, rcond=1e-14)[0].T
            if np.abs(step).max() < 1e-13 or (np.abs(step).max() < 1e-8 and self.residual.is_root(point[None])):
                jacobian = self.residual.jacobian(point)
                if np.abs(f / size).max() > 1e-8 or not np.isfinite(jacobian).all():
                    return None
                tangent[~present & (u == 0) & (np.abs(tangent) < 1e-8)] = 0
                values, growth = spectrum(jacobian[:, :-1], self.is_map)
                return Node(u, tangent / np.linalg.norm(tangent), values[np.argsort(growth)], np.sort(growth))
            u = u + step
        return None

    def between(self, a: Node, b: Node, share: float = 0.5) -> Node | None:
        """Return a point of the curve between two neighbours, starting from Hermite's cubic."""
        chord = b.u - a.u
        length = np.linalg.norm(chord)
        bend = (1 - share) * (length * a.tangent - chord) - share * (length * b.tangent - chord)
        return self.correct(a.u + share * chord + share * (1 - share) * bend, a.tangent)

    def trace(self, seed: Node) -> list[Node]:
        """Return the whole curve through a point: until it closes, or each end leaves the box or meets a corner."""
        ahead = self._follow(seed)
        if len(ahead) > 1 and ahead[-1] is seed:
            return ahead
        behind = self._follow(seed._replace(tangent=-seed.tangent))
        return [node._replace(tangent=-node.tangent) for node in behind[:0:-1]] + ahead

    def _follow(self, seed: Node) -> list[Node]:
        nodes, length, growing = [seed], _LONGEST / 16, True
        while length > _SHORTEST:
            last = nodes[-1]
            guess = last.u + length * last.tangent
            node = self.correct(guess, last.tangent)
            if (
                node is None
                or not within(self.point(node.u), self.box)
                or node.tangent @ last.tangent < 0.995
                or np.linalg.norm(node.u - guess) > 0.05 * length
            ):
                length, growing = length / 3, False
                continue
            if (
                len(nodes) > 5
                and node.tangent @ seed.tangent > 0.9
                and passes_through(np.array([last.u, node.u]), seed.u)
            ):
                return [*nodes, seed]
            is_at_end = not 1e-7 < node.u[-1] < 1 - 1e-7
            if max(abs(last.tangent[-1]), abs(node.tangent[-1])) < (1e-5 if is_at_end else 1e-11):
                break  # it runs off to infinity at one value of the parameter, and from here on is only rounding
            nodes.append(node)
            if len(nodes) > _MOST_STEPS:
                raise ArithmeticError("A branch winds too much to be followed. Choose a smaller range, or a region=.")
            # Slow down where a rate of growth nears zero, or it might cross and come back within one step.
            ahead = length * node.growth / (last.growth - node.growth)
            crossing = max(1.2 * ahead[ahead > 0].min(initial=np.inf), _LONGEST / 50)
            length, growing = min(length * (2 if growing else 1), crossing, _LONGEST), True
        return nodes


def passes_through(curve: np.ndarray, u: np.ndarray) -> bool:
    """Is a point as near to one of a curve's chords as the curve itself may be?"""
    chords = np.diff(curve, axis=0)
    lengths = np.linalg.norm(chords, axis=1)
    shares = (((u - curve[:-1]) * chords).sum(axis=1) / (lengths**2 + 1e-300)).clip(0, 1)
    return bool((np.linalg.norm(curve[:-1] + shares[:, None] * chords - u, axis=1) < 0.02 * lengths + 1e-7).any())
