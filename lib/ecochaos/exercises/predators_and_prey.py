"""Lesson 12: two species in continuous time, after Cellier's sections 10.2 and 10.3, and Holling's responses."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

import ecochaos as ec
from ecochaos.checking import (
    Condition,
    Curve,
    Exercise,
    Fact,
    Formula,
    Function,
    Inputs,
    Integrated,
    Lesson,
    Mistake,
    Plot,
    Wrong,
    cases,
)

a, b, c, d, k, N, P, T, D, x0 = sp.symbols("a b c d k N P T D x0")
alpha, eta, h, m, n = sp.symbols("alpha eta h m n")
alpha12, alpha21 = sp.symbols("alpha12 alpha21")

RATES = {"a": (0.5, 2.0), "b": (0.5, 2.0), "c": (0.5, 2.0), "k": (0.2, 0.9)}
HUNTING = {"alpha": (0.5, 3.0), "h": (0.2, 0.9), "eta": (0.5, 0.9), "m": (0.1, 0.5)}  # eta > m h throughout


class _LevelCurves(Formula):
    """A formula in N and P, compared by the slope of its level curves. So any function of the reference is right."""

    @property
    def is_indirect(self) -> bool:
        return True

    def observe(self, answer: Any, inputs: Sequence[Inputs]) -> Sequence[np.ndarray]:
        entries = self.entries(answer)
        if entries.size != 1:
            raise Wrong("Your answer should be a single formula.", "wrong-shape")
        prey, predators = sp.symbols("N P", positive=True)
        height = entries.item().xreplace({N: prey, P: predators})
        return super().observe(height.diff(prey) / height.diff(predators), inputs)

    def explain(self, answer: Any, at: Inputs, fault: Wrong) -> str:
        if not self.entries(answer).item().free_symbols >= {N, P}:
            return "Your quantity must depend on both N and P, or it could not tell one orbit from another."
        return (
            "Your quantity changes along an orbit. Work out its rate of change by the chain rule, and see what is left."
        )


def _rates(_: float, state: np.ndarray, a: float, b: float, c: float, k: float) -> tuple[float, float]:
    prey, predators = state
    return prey * (c - b * predators), predators * (k * b * prey - a)


def _orbit(start: tuple[float, float], times: Any, a: float, b: float, c: float, k: float) -> np.ndarray:
    from scipy.integrate import odeint  # slow to import

    return np.asarray(odeint(_rates, start, times, (a, b, c, k), tfirst=True, rtol=1e-11, atol=1e-12, mxstep=100_000))


def _forecast(N0: float, P0: float, a: float, b: float, c: float, k: float, time: float) -> np.ndarray:
    return _orbit((N0, P0), (0, time), a, b, c, k)[-1]


def _loose_forecast(N0: float, P0: float, a: float, b: float, c: float, k: float, time: float) -> np.ndarray:
    from scipy.integrate import solve_ivp

    return solve_ivp(_rates, (0, time), (N0, P0), args=(a, b, c, k)).y[:, -1]


def _loops(a: float = 0.6, b: float = 0.5, c: float = 1, k: float = 0.4) -> list[Curve]:
    times = np.linspace(0, 10, 500)
    return [
        Curve(f"the orbit from {start}", partial(_orbit, start, times, a, b, c, k), tolerance=0.02)
        for start in [(4, 2), (6, 2)]
    ]


def _nullclines(prey: float, predators: float) -> list[Curve]:
    """Return a horizontal and a vertical line through a point, no longer than the outer orbit is wide and high."""
    return [
        Curve("the prey's nullcline", [(1.5, predators), (5.8, predators)]),
        Curve("the predators' nullcline", [(prey, 1.1), (prey, 3.3)]),
    ]


def _equilibrium(a: np.ndarray, B: np.ndarray) -> np.ndarray:
    return np.linalg.solve(B, -a)


def _eigenvalues(a: np.ndarray, B: np.ndarray) -> np.ndarray:
    return np.linalg.eigvals(np.diag(_equilibrium(a, B)) @ B)


def _leading_rate(a: np.ndarray, B: np.ndarray) -> float:
    return float(_eigenvalues(a, B).real.max())


def _communities(rng: np.random.Generator) -> list[Inputs]:
    """Draw well-conditioned communities with a positive equilibrium, stable and unstable by turns."""
    found: list[Inputs] = []
    for size, sign in [(2, -1), (2, 1), (3, -1), (3, 1), (4, -1), (4, 1)]:
        while True:
            B = (rng.uniform(-1, 1, (size, size)) - 0.3 * np.eye(size)).round(2)
            growth = (-B @ rng.uniform(0.5, 3, size)).round(3)
            if np.linalg.cond(B) < 20 and sign * _leading_rate(growth, B) > 0.05:
                found.append({"a": growth, "B": B})
                break
    return [*found, _whole_number_community(rng)]


def _whole_number_community(rng: np.random.Generator) -> Inputs:
    """Draw arrays of integers, whose Jacobian an array of integers cannot hold. The slowest mode leads."""
    while True:
        growth, B = rng.integers(3, 20, 3), rng.integers(-2, 3, (3, 3)) - np.diag(rng.integers(5, 9, 3))
        if np.linalg.cond(B) < 20 and (point := _equilibrium(growth, B)).min() > 0.3:
            rates = np.sort(_eigenvalues(growth, B).real)
            truncated = np.linalg.eigvals(np.trunc(np.diag(point) @ B)).real.max()
            if rates[-1] < 0 and np.diff(rates).min() > 0.5 and abs(truncated - rates[-1]) > 0.05:
                return {"a": growth, "B": B}


def _stays_at_equilibrium(state: Any, at: Any) -> bool:
    prey, predators = at.a / (at.k * at.b), at.c / at.b
    return np.allclose(state(N0=prey, P0=predators), [prey, predators], rtol=0.01)


def _eigenvalue_facts(determinant: Callable[[Any], float]) -> list[Fact]:
    """Return the facts of a pair of eigenvalues whose Jacobian has nothing on its diagonal."""
    return [
        Fact("The two eigenvalues should add up to the Jacobian's trace.", lambda pair, at: (pair().sum(), 0)),
        Fact(
            "The pair should multiply to the Jacobian's determinant.",
            lambda pair, at: np.isclose(pair().prod(), determinant(at)),
        ),
    ]


def _countdown(time: Any, at: Any) -> tuple[float, float]:
    """Return the rate at which the time left changes along an orbit of the grouping model, and what it should be."""
    slope = (time(x0=at.x0 + 1e-5) - time(x0=at.x0 - 1e-5)) / 2e-5
    return slope * at.x0 * (at.b * at.x0 - at.a), -1


def _intake(prey: float, alpha: float, h: float, n: float) -> float:
    """Return Holling's functional response."""
    return float(alpha * prey**n / (1 + alpha * h * prey**n))


def _enriched_trace(capacity: float, at: Any) -> float:
    """Return the trace F G' of the Jacobian at coexistence, for a response of type II."""
    handling = at.alpha * at.h
    slope = at.r / at.alpha * (handling - (1 + 2 * handling * at.x_star) / capacity)
    return float(_intake(at.x_star, at.alpha, at.h, 1) * slope)


balance = Exercise(
    "balance",
    Formula([a / (k * b), c / b], RATES, labels=("N", "P")),
    mistakes=[
        Mistake("swapped", [c / b, a / (k * b)], "The two are swapped. The prey's equation fixes P, and not N."),
        Mistake("empty", [0, 0], "That is an equilibrium, but nobody lives there. Find the other one."),
        Mistake(
            "no-efficiency", [a / b, c / b], "Your prey do not depend on k, yet wasteful predators need more food."
        ),
        Mistake(
            "fixed-point",
            [(1 + a) / (k * b), (c - 1) / b],
            "You set each right-hand side equal to its variable, as for a map. These are rates: at rest they are 0.",
        ),
        Mistake(
            "no-brackets",
            [a / k * b, c / b],
            "Your N is multiplied by b, where it should be divided. Did you write a/k*b? Python reads that as "
            "(a/k)*b, so put brackets round the whole denominator.",
        ),
    ],
    facts=[
        Fact(
            "At an equilibrium the prey's rate, dN/dt, should be 0.",
            lambda point, at: (_rates(0, point(), at.a, at.b, at.c, at.k)[0], 0),
        ),
        Fact(
            "At an equilibrium the predators' rate, dP/dt, should be 0.",
            lambda point, at: (_rates(0, point(), at.a, at.b, at.c, at.k)[1], 0),
        ),
        Fact("The equilibrium should have both species present.", lambda point, at: point() > 0),
    ],
    hints=["Set both rates to 0.", "Take the factor N out of the first rate, and P out of the second. Neither is 0."],
    praise="Each species' equation fixes the number of the other species.",
)

forecast = Exercise(
    "forecast",
    Integrated(
        _forecast,
        cases(4, N0=(4, 6), P0=(0.5, 1), a=(0.6, 1), b=(0.8, 1.2), c=(1.2, 1.6), k=(0.5, 0.8), time=(20, 30)),
        labels=("N", "P"),
        relative=1e-3,
        forbidden=[ec.orbit],
    ),
    mistakes=[
        Mistake(
            "default-tolerances",
            _loose_forecast,
            "Your equations are right, but SciPy's default tolerances let the orbit drift. Pass smaller rtol and atol.",
        ),
        Mistake(
            "swapped",
            lambda *inputs: _forecast(*inputs)[::-1],
            "The numbers are right, but the prey should come first.",
        ),
        Mistake(
            "no-efficiency",
            lambda N0, P0, a, b, c, k, time: _forecast(N0, P0, a, b, c, 1, time),
            "Your predators turn every victim into a new predator. Where does k belong?",
        ),
        Mistake(
            "swapped-rates",
            lambda N0, P0, a, b, c, k, time: _forecast(N0, P0, c, b, a, k, time),
            "You have exchanged a and c. Here the prey multiply at the rate c, and the predators starve at the rate a.",
        ),
        Mistake(
            "frozen-rates",
            lambda N0, P0, a, b, c, k, time: (N0 + time * N0 * (c - b * P0), P0 + time * P0 * (k * b * N0 - a)),
            "Your rates never change. Work them out from the state that the solver hands you, not from N0 and P0.",
        ),
    ],
    facts=[
        Fact("A forecast should keep both populations positive.", lambda state, at: state() > 0),
        Fact(
            "A forecast that starts at the equilibrium, in place of N0 and P0, should stay there.",
            _stays_at_equilibrium,
        ),
    ],
    hints=[
        "Define rates(t, state, a, b, c, k). Unpack `N, P = state`, and return a list of the two rates.",
        "Call solve_ivp as in the example, with the start [N0, P0], args=(a, b, c, k), and rtol and atol of 1e-9.",
        "The result's .y has a row for each species and a column for each time. You want its last column.",
    ],
    praise="To test any such result, tighten the tolerances a hundredfold, and keep the digits that do not move.",
)

phase_portrait = Exercise(
    "phase_portrait",
    Plot([*_loops(), *_nullclines(3, 2)]),
    mistakes=[
        Mistake(
            "swapped-nullclines",
            [*_loops(), *_nullclines(2, 3)],
            "The orbits are right, but the two lines have exchanged their values. dN/dt = 0 fixes P, and not N.",
        ),
        Mistake(
            "no-efficiency",
            [*_loops(), Curve("a vertical line", [(1.2, 1.1), (1.2, 3.3)])],
            "The orbits are right, but your vertical line misses their tops. The predators' rate contains k.",
        ),
        Mistake(
            "swapped-rates",
            _loops(a=1, c=0.6),
            "Your orbits have a and c exchanged. The prey multiply at the rate c, and the predators die at the rate a.",
        ),
    ],
    hints=[
        "Write dN/dt as N times a bracket, and dP/dt as P times a bracket. Each bracket is 0 on a straight line.",
        "One line is horizontal and one is vertical: ax.axhline(height) and ax.axvline(position) draw them.",
        'For each start, call ec.orbit(hunt, a=a, ..., start=start, time=10, samples=200). Plot run["N"], run["P"].',
    ],
    praise="Each population has its peak and its trough just where the orbit crosses its own nullcline.",
)

conserved = Exercise(
    "conserved",
    _LevelCurves(k * b * N - a * sp.log(N) + b * P - c * sp.log(P), RATES | {"N": (0.5, 4.0), "P": (0.5, 4.0)}),
    mistakes=[
        Mistake(
            "wrong-side",
            k * b * N - a * sp.log(N) - b * P + c * sp.log(P),
            "Your terms in P have the wrong sign, relative to those in N. Check the signs of both rates, and that "
            "you subtracted one integral from the other.",
        ),
        Mistake(
            "swapped-rates",
            k * b * N - c * sp.log(N) + b * P - a * sp.log(P),
            "You have exchanged a and c. After separating, the predators' bracket goes with dN.",
        ),
        Mistake(
            "no-efficiency",
            b * N - a * sp.log(N) + b * P - c * sp.log(P),
            "That is conserved only when k = 1. The factor k has been lost on the way.",
        ),
    ],
    hints=[
        "Multiply both sides by (c - b*P)/P. Then one side holds only P, and the other only N.",
        "Split each fraction into two terms. One integrates to a logarithm, and the other is a constant.",
        "You have (a function of P) = (a function of N) + constant. Subtract one function from the other.",
    ],
    praise="Any function of a conserved quantity is conserved too, so books write it in several ways.",
)

settles = Exercise(
    "settles",
    Condition((T < 0) & (D > 0), {"T": (-4.0, 4.0), "D": (-4.0, 4.0)}, on_boundary=True),
    mistakes=[
        Mistake("trace-alone", T < 0, "A negative sum is not enough: -3 and 1 have one. What does their product show?"),
        Mistake("reversed", (T > 0) & (D > 0), "There both real parts are positive, so every perturbation grows."),
        Mistake(
            "jury",
            (1 - T + D > 0) & (1 + T + D > 0) & (D < 1),
            "Those conditions keep a map's multipliers inside a circle. A flow needs the left half-plane.",
        ),
        Mistake(
            "nodes-only",
            (T < 0) & (D > 0) & (T**2 > 4 * D),
            "You have left out the complex pairs. A perturbation may oscillate, and still fade.",
        ),
        Mistake(
            "foci-only",
            (T < 0) & (T**2 < 4 * D),
            "You have left out the real eigenvalues. A perturbation may fade without oscillating.",
        ),
        Mistake(
            "either",
            (T < 0) | (D > 0),
            "Your condition asks for just one of the two signs, because | means either. Use & to ask for both.",
        ),
        Mistake(
            "saddles",
            (T < 0) & (D < 0),
            "D is the product of the eigenvalues. What is the sign of the product of two negative numbers?",
        ),
    ],
    hints=[
        "If two real numbers are both negative, what are the signs of their sum and their product?",
        "The pair sigma ± i*omega has the sum 2*sigma and the product sigma**2 + omega**2. Does the same rule work?",
    ],
    praise="Two signs settle it, and no square root is needed.",
)

coexistence_eigenvalues = Exercise(
    "coexistence_eigenvalues",
    Formula([sp.I * sp.sqrt(a * c), -sp.I * sp.sqrt(a * c)], RATES, unordered=True),
    mistakes=[
        Mistake("at-origin", [c, -a], "Those belong to the saddle at (0, 0). Use the equilibrium with both species."),
        Mistake(
            "real",
            [sp.sqrt(a * c), -sp.sqrt(a * c)],
            "Yours belong to a saddle, which no orbit could circle. Check the sign of D, and then of T**2 - 4*D.",
        ),
        Mistake(
            "no-root",
            [sp.I * a * c, -sp.I * a * c],
            "Yours have the size of D, but D is the product of the two eigenvalues. Is a square root missing?",
        ),
        Mistake(
            "not-halved",
            [2 * sp.I * sp.sqrt(a * c), -2 * sp.I * sp.sqrt(a * c)],
            "Yours are twice too large. The formula for the roots divides by 2.",
        ),
    ],
    facts=_eigenvalue_facts(determinant=lambda at: at.a * at.c),
    hints=[
        "Differentiate c*N - b*P*N by N and by P for the first row, and -a*P + k*b*P*N for the second.",
        "At the equilibrium c - b*P and k*b*N - a are both 0. Use them to remove N and P from all four entries.",
        "Find T and D, and solve mu**2 - T*mu + D = 0.",
    ],
    praise="The period of a small cycle, 2*pi/omega, does not depend on how well the predators hunt.",
)

rival_eigenvalues = Exercise(
    "rival_eigenvalues",
    Formula([sp.sqrt(a * c), -sp.sqrt(a * c)], dict.fromkeys("abcd", (0.5, 3.0)), unordered=True),
    mistakes=[
        Mistake("at-origin", [a, c], "Those belong to the empty state. Use the equilibrium where both species live."),
        Mistake(
            "centre",
            [sp.I * sp.sqrt(a * c), -sp.I * sp.sqrt(a * c)],
            "Yours are imaginary, as for predators and prey. Here each species harms the other: check the signs.",
        ),
        Mistake("no-root", [a * c, -a * c], "An eigenvalue is a rate, but yours are rates squared."),
    ],
    facts=_eigenvalue_facts(determinant=lambda at: -at.a * at.c),
    hints=[
        "Set both rates to 0, and put the equilibrium that you find into the matrix of partial derivatives.",
        "Both diagonal entries vanish there. Find T and D, and solve mu**2 - T*mu + D = 0.",
    ],
    praise="How hard the rivals fight moves the equilibrium, but does not change its kind.",
)

stable_coexistence = Exercise(
    "stable_coexistence",
    Condition((alpha12 < 1) & (alpha21 < 1), {"alpha12": (0.0, 2.5), "alpha21": (0.0, 2.5)}, on_boundary=True),
    mistakes=[
        Mistake(
            "determinant-alone",
            alpha12 * alpha21 < 1,
            "That makes D positive if both populations are. Are they, with alpha12 = 1.5 and alpha21 = 0.5?",
        ),
        Mistake(
            "positive-alone",
            (1 - alpha12) * (1 - alpha21) > 0,
            "There the nullclines cross at positive populations, but some of those crossings are saddles. Look at D.",
        ),
        Mistake(
            "saddle",
            (alpha12 > 1) & (alpha21 > 1),
            "There D is negative, so the crossing is a saddle, and the start decides which species wins.",
        ),
    ],
    hints=[
        "Put v = 1 - alpha21*u into u + alpha12*v = 1, and solve for u. Exchange the two coefficients to get v.",
        "With u and v positive, T is negative. D is r1*r2*u*v times a bracket, which must be positive.",
        "The same bracket is the denominator of u and of v. So what signs must their numerators have?",
    ],
    praise="Two species coexist when each, at its carrying capacity, limits itself more than it limits the other.",
)

blow_up_time = Exercise(
    "blow_up_time",
    Formula(-sp.log(1 - a / (b * x0)) / a, {"a": (0.3, 1.5), "b": (1.0, 2.0), "x0": (2.0, 6.0)}),
    mistakes=[
        Mistake("negated", sp.log(1 - a / (b * x0)) / a, "Your time is negative. Is your logarithm upside down?"),
        Mistake("no-rate", -sp.log(1 - a / (b * x0)), "That is a*t, which has no units. One step remains."),
        Mistake("no-deaths", 1 / (b * x0), "That is the time when a = 0. Deaths should delay the blow-up."),
    ],
    facts=[
        Fact("The time should come out positive.", lambda time, at: time() > 0),
        Fact(
            "The time left should run down as the herd grows: its derivative by x0, times dx/dt there, should be -1.",
            _countdown,
        ),
    ],
    hints=[
        "By the chain rule, du/dt = -(dx/dt)/x**2. Write that in terms of u.",
        "The new equation is linear. The gap between u and its equilibrium grows like exp(a*t).",
        "x is infinite when u = 0. Start from u = 1/x0, and solve for t.",
    ],
    praise="The nearer the herd starts to its Allee threshold, the longer the wait.",
)

leading_rate = Exercise(
    "leading_rate",
    Function(_leading_rate, _communities, tolerance=1e-5),
    mistakes=[
        Mistake(
            "bare-matrix",
            lambda a, B: np.linalg.eigvals(B).real.max(),
            "B is not the Jacobian. Each rate is x[i] times a bracket, so use the product rule.",
        ),
        Mistake(
            "negative-equilibrium",
            lambda a, B: _leading_rate(-a, B),
            "Your result belongs to minus the Jacobian. Are your populations at equilibrium negative? Check the sign "
            "when you move a across.",
        ),
        Mistake(
            "entry-by-entry",
            lambda a, B: (_equilibrium(a, B) * np.diag(B)).max(),
            "That is the largest diagonal entry of the Jacobian. Have the other entries been lost? In NumPy * works "
            "entry by entry, and @ multiplies matrices.",
        ),
        Mistake(
            "size",
            lambda a, B: np.abs(_eigenvalues(a, B)).max(),
            "That is the largest modulus, which would judge a map. A flow is judged by real parts.",
        ),
        Mistake(
            "whole-eigenvalue",
            lambda a, B: _eigenvalues(a, B).max(),
            "That is the right eigenvalue. Return only its real part.",
        ),
    ],
    facts=[
        Fact(
            "One logistic species, with a = [2] and B = [[-0.5]], should give the slope of x*(2 - 0.5*x) at x = 4.",
            lambda rate, at: (rate(a=np.array([2.0]), B=np.array([[-0.5]])), -2),
        ),
        Fact(
            "Doubling both a and B makes everything happen twice as fast, so it should double the result.",
            lambda rate, at: (rate(a=2 * at.a, B=2 * at.B), 2 * rate()),
        ),
    ],
    hints=[
        "With every species present, every bracket is 0. That is a linear system, for np.linalg.solve.",
        "Differentiate x[i]*(bracket i) by x[j]. One term of the product rule holds the bracket, which is 0 there.",
        "So row i of the Jacobian is row i of B, times one population. np.linalg.eigvals does the rest.",
    ],
    praise="The more negative it is, the faster the community recovers from a small perturbation.",
)

NEEDED = m / (alpha * (eta - m * h))

break_even = Exercise(
    "break_even",
    Formula(NEEDED ** (1 / n), HUNTING | {"n": (1.0, 3.0)}),
    mistakes=[
        Mistake("no-root", NEEDED, "That is right for type II only. You have found x**n, and we want x."),
        Mistake(
            "no-handling",
            (m / (alpha * eta)) ** (1 / n),
            "Your predator spends no time on its meals. Keep the denominator of F.",
        ),
        Mistake(
            "helpful-handling",
            (m / (alpha * (eta + m * h))) ** (1 / n),
            "In your formula a slow eater needs fewer prey. Check the sign of the term with h.",
        ),
        Mistake(
            "no-brackets",
            NEEDED / n,
            "You divide by n, where you need a root. Python reads x**1/n as x/n, so write x**(1/n).",
        ),
    ],
    facts=[
        Fact("A number of prey should come out positive.", lambda prey, at: np.isreal(prey()) and prey() > 0),
        Fact(
            "With that many prey, the predators' births per head, eta*F, should equal their death rate m.",
            lambda prey, at: (at.eta * _intake(prey().real, at.alpha, at.h, at.n), at.m),
        ),
    ],
    hints=["Set eta*F equal to m, and multiply by the denominator of F.", "The result is linear in x**n. Collect it."],
    praise="If m*h reaches eta, no amount of prey is enough: the predator cannot eat fast enough to live.",
)

enrichment_limit = Exercise(
    "enrichment_limit",
    Formula(2 * NEEDED + 1 / (alpha * h), HUNTING | {"r": (0.5, 2.0)}, derived={"x_star": NEEDED}),
    mistakes=[
        Mistake(
            "invasion",
            NEEDED,
            "That is where the predators can first live, and there D is 0. If you did solve T = 0, check the "
            "derivative of the logistic term in your Jacobian.",
        ),
        Mistake(
            "lost-two",
            NEEDED + 1 / (alpha * h),
            "Your term in x_star is half what it should be. Did differentiating x**2 give you its factor 2?",
        ),
        Mistake(
            "sign-of-handling",
            2 * NEEDED - 1 / (alpha * h),
            "In your formula, quicker eaters lose stability sooner. Yet with h = 0 it is never lost: check a sign.",
        ),
        Mistake(
            "no-brackets",
            2 * NEEDED + h / alpha,
            "One of your terms has h on top, where it should be underneath. Did you write 1/alpha*h? Python reads "
            "that as h/alpha, so put brackets round the whole denominator.",
        ),
    ],
    facts=[
        Fact(
            "The carrying capacity should exceed x_star, or the predators could not live at all.",
            lambda capacity, at: capacity() > at.x_star,
        ),
        Fact(
            "With that carrying capacity, the Jacobian's trace should be 0.",
            lambda capacity, at: (_enriched_trace(capacity().real, at), 0),
        ),
    ],
    hints=[
        "The predators' diagonal entry is 0, so T is J11, the derivative of F(x)*(G(x) - y) by x.",
        "The product rule gives two terms. One holds G - y, which is 0 at the equilibrium. So T = F*G'.",
        "F is positive, so set the slope of G at x_star to 0, and solve for K.",
    ],
    praise="Stability is lost just when the top of the prey's nullcline passes the predators' nullcline.",
)

lesson = Lesson(
    "12-predators-and-prey",
    balance,
    forecast,
    phase_portrait,
    conserved,
    settles,
    coexistence_eigenvalues,
    rival_eigenvalues,
    stable_coexistence,
    blow_up_time,
    leading_rate,
    break_even,
    enrichment_limit,
)
