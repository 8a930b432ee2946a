"""Lesson 19: the flour beetles of Costantino, Desharnais, Cushing and Dennis, and Nicholson and Bailey's parasitoid."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from ecochaos.checking import (
    Cloud,
    Exercise,
    Fact,
    Formula,
    Function,
    Inputs,
    Lesson,
    Mistake,
    Numbers,
    Plot,
    Property,
    Wrong,
    cases,
    edited,
    read_numbers,
)
from ecochaos.checking.compiled import NOT_COMPILED, OUT_OF_BOUNDS, PLAIN_HELPER, RECOMPILED, Compiled, verdict
from ecochaos.checking.guards import time_limit

a, b, c, r, R, c_el, c_ea, mu_l, mu_a = sp.symbols("a b c r R c_el c_ea mu_l mu_a")

START = (250, 5, 100)
B, C_EL, C_EA, MU_L, MU_A = 6.598, 0.01209, 0.01155, 0.2055, 0.96
STAGES = ("larvae", "pupae", "adults")
TREATMENTS = tuple(f"c_pa = {value}" for value in (0, 0.05, 0.1, 0.25, 0.35, 0.5, 1))
DEATHS = {"mu_l": (0.1, 0.4), "mu_a": (0.55, 0.95)}
PARASITOID = {"r": (1.3, 5.0), "a": (0.02, 0.5), "c": (1.2, 4.0)}


def _step(L: Any, P: Any, A: Any, c_pa: Any, b: float = B) -> tuple[Any, Any, Any]:
    return b * A * np.exp(-C_EL * L - C_EA * A), (1 - MU_L) * L, P * np.exp(-c_pa * A) + (1 - MU_A) * A


def _diagram(weights: Sequence[int] = (1, 1, 1), transient: int = 1000, columns: slice = slice(None)) -> np.ndarray:
    """Return the dots of the bifurcation diagram, for a weighted sum of the stages."""
    c_pa = np.linspace(0, 1, 201)[columns]
    L, P, A = (np.full(len(c_pa), float(count)) for count in START)
    dots = []
    for i in range(transient + 201):
        if i >= transient:
            dots.append(np.column_stack([c_pa, np.dot(weights, [L, P, A])]))
        L, P, A = _step(L, P, A, c_pa)
    return np.vstack(dots)


def _shares(*mixture: Any) -> list[sp.Expr]:
    return [stage / sum(mixture) for stage in mixture]


def _steady_adults(larvae_per_adult: sp.Expr) -> sp.Expr:
    return sp.log(b / larvae_per_adult) / (c_el * larvae_per_adult + c_ea)


@dataclass(frozen=True)
class Law:
    """The distribution of one count at each step of a run. The sum of two laws is that of independent counts."""

    mean: np.ndarray
    variance: np.ndarray
    fourth_cumulant: np.ndarray
    chance_of_zero: np.ndarray
    most: np.ndarray

    def __add__(self, other: "Law") -> "Law":
        return Law(
            self.mean + other.mean,
            self.variance + other.variance,
            self.fourth_cumulant + other.fourth_cumulant,
            self.chance_of_zero * other.chance_of_zero,
            self.most + other.most,
        )

    def fault_in(self, counts: np.ndarray) -> str:
        """Say how some counts break this law, or return "" if they do not.

        Each step is judged from the state that the run itself had reached, so chaos does no harm, and each sum below
        has mean 0. It may stray by 8 standard deviations, and by a margin for when a few rare events make up the sum.
        """

        def strays(excess: np.ndarray, variance: np.ndarray) -> bool:
            return not abs(excess.sum()) <= 8 * math.sqrt(variance.sum()) + 20

        scale = 1 + self.variance  # so that no few steps outweigh the rest
        errors = counts - self.mean
        if strays(drift := errors / np.sqrt(scale), self.variance / scale):
            return f"are too {'many' if drift.sum() > 0 else 'few'} on average"
        spread = (errors**2 - self.variance) / scale
        if strays(spread, (self.fourth_cumulant + 2 * self.variance**2) / scale**2):
            return f"lie too {'far from' if spread.sum() > 0 else 'close to'} the model's mean"
        if strays(zeros := (counts == 0) - self.chance_of_zero, self.chance_of_zero * (1 - self.chance_of_zero)):
            return f"number 0 too {'often' if zeros.sum() > 0 else 'seldom'}"
        return "sometimes outnumber the insects that they came from" if (counts > self.most).any() else ""


def _poisson(mean: np.ndarray) -> Law:
    return Law(mean, mean, mean, np.exp(-mean), np.where(mean > 0, np.inf, 0))


def _binomial(n: np.ndarray, p: Any) -> Law:
    variance = n * p * (1 - p)
    return Law(n * p, variance, variance * (1 - 6 * p * (1 - p)), (1 - p) ** n, n)


def _laws(old: np.ndarray, new: np.ndarray, at: Inputs) -> tuple[Law, Law, Law]:
    """Return the laws of the next larvae, pupae and adults. Only a mistake has a use for the `new` counts."""
    L, P, A = old
    larvae = _poisson(at["b"] * A * np.exp(-at["c_el"] * L - at["c_ea"] * A))
    pupae = _binomial(L, 1 - at["mu_l"])
    adults = _binomial(P, np.exp(-at["c_pa"] * A)) + _binomial(A, 1 - at["mu_a"])
    return larvae, pupae, adults


def _cultures(rng: np.random.Generator) -> list[Inputs]:
    """Return two steady cultures with unlike chances of survival, an oscillating one, a dying one and a bare start."""
    start = {"L0": range(60, 90), "P0": range(10, 30), "A0": range(35, 55)}
    eggs = {"c_el": (0.005, 0.007), "c_ea": (0.011, 0.014)}
    kinds = [
        cases(1, **start, b=(2.5, 3), **eggs, c_pa=(0.003, 0.004), mu_l=(0.25, 0.35), mu_a=(0.36, 0.42), steps=30),
        cases(1, **start, b=(4, 5), **eggs, c_pa=(0.025, 0.03), mu_l=(0.1, 0.2), mu_a=(0.21, 0.24), steps=25),
        cases(1, **start, b=(7, 8), **eggs, c_pa=(0.1, 0.2), mu_l=(0.15, 0.25), mu_a=(0.85, 0.9), steps=20),
        cases(1, **start, b=(0.1, 0.2), **eggs, c_pa=(0.1, 0.2), mu_l=(0.6, 0.7), mu_a=(0.8, 0.9), steps=40),
        cases(1, **start, b=(4, 5), **eggs, c_pa=(0.1, 0.2), mu_l=(0.1, 0.2), mu_a=(0.6, 0.7), steps=0),
    ]
    return [at for kind in kinds for at in kind(rng)]


@dataclass(frozen=True)
class Simulation(Function):
    """A random culture, marked by the statistics of its steps. The reference and each mistake give their laws."""

    def mark(self, answer: Any, mistakes: Sequence[Mistake], rng: np.random.Generator) -> None:
        short = self.inputs(rng)
        inputs = [*short, *({**at, "steps": 6000} for at in short[:3])]
        with time_limit():
            results = self.observe_learner(answer, inputs)
        runs = [(self._counts(result, at), at) for result, at in zip(results, inputs, strict=True)][len(short) :]
        if all(self._is_noiseless(counts, at) for counts, at in runs):
            raise verdict(NO_NOISE)
        if any((counts != counts.round()).any() or (counts < 0).any() for counts, _ in runs):
            raise verdict(NOT_COUNTS)

        def fault_in(laws: Callable[..., Sequence[Law]], stage: int) -> str:
            found = (laws(counts[:, :-1], counts[:, 1:], at)[stage].fault_in(counts[stage, 1:]) for counts, at in runs)
            return next(filter(None, found), "")

        for stage, name in enumerate(STAGES):
            if fault := fault_in(self.reference, stage):
                for mistake in mistakes:
                    if not fault_in(mistake.answer, stage):
                        raise verdict(mistake)
                raise Wrong(
                    f"Given the counts one step earlier, your {name} {fault}. Compare their draws with the table: "
                    "the distribution, its arguments, and whether every count in them is still the old one."
                )

    def _is_noiseless(self, counts: np.ndarray, at: Inputs) -> bool:
        means = [law.mean for law in self.reference(counts[:, :-1], counts[:, 1:], at)]
        return bool(np.abs(counts[:, 1:] - means).max() < 2)

    def _counts(self, result: np.ndarray, at: Inputs) -> np.ndarray:
        """Return a run with a row for each stage, once its layout is right."""
        try:
            rows = read_numbers(result, (at["steps"] + 1, 3))
        except Wrong as fault:
            raise Wrong(f"With steps={at['steps']}: {fault}", fault.diagnosis, at=at) from None
        if rows[0].tolist() != [at["L0"], at["P0"], at["A0"]]:
            raise verdict(NO_START)
        return rows.T


NO_NOISE = Mistake(
    "no-noise",
    None,
    "Your counts follow the deterministic skeleton, apart from any rounding. Each term of the model is only the mean "
    "of a count: draw the count itself at random.",
)
NOT_COUNTS = Mistake(
    "not-counts",
    None,
    "Some of your counts are fractions, or negative. Is every one of the four terms a Poisson or a binomial draw?",
)
NO_START = Mistake("no-start", None, "Your first row is not (L0, P0, A0). Store the start before the first step.")


def _reaches_a_three_cycle(state: Any) -> bool:
    states = [state]
    for _ in range(2000):
        L, P, A = states[-1]
        states.append(_step(L, P, A, 0.5))
    return bool(np.allclose(states[-1], states[-4], atol=1e-3) and sum(states[-1]) > 1)


def _in_the_other_basin(answer: Any) -> None:
    start = read_numbers(answer, (3,), ("L", "P", "A"))
    if start.min() < 0 or start.max() > 300:
        raise Wrong("Each of your three numbers should lie between 0 and 300.", "out-of-range")
    # After a chaotic transient, rounding errors may decide the basin. So near neighbours count too.
    if not any(_reaches_a_three_cycle(tuple(start * (1 + k * 1e-14))) for k in range(10)):
        raise Wrong("The orbit from that start does not reach the 3-cycle. Try a very different mixture of stages.")


def _lattice_period(L: int, P: int, A: int, b: float, c_pa: float) -> int:
    state: tuple[int, ...] = (L, P, A)
    seen: dict[tuple[int, ...], int] = {}
    while state not in seen:
        seen[state] = len(seen)
        L, P, A = state
        state = tuple(round(count) for count in _step(L, P, A, c_pa, b))
    return len(seen) - seen[state]


def _lattice_cases(rng: np.random.Generator) -> list[Inputs]:
    start = {"L0": range(100, 260), "P0": range(3, 40), "A0": range(50, 99)}
    cycling = cases(10, **start, b=(5, 11), c_pa=(0.02, 0.3))
    dying = cases(1, **start, b=(0.2, 0.4), c_pa=(0.2, 0.5))
    chosen = [
        {"L0": 250, "P0": 5, "A0": 100, "b": B, "c_pa": 0.35},
        {"L0": 200, "P0": 0, "A0": 0, "b": B, "c_pa": 0.5},  # the usual start reaches another period
        {"L0": 250, "P0": 5, "A0": 100, "b": 10.0, "c_pa": 0.034},  # a long cycle, of 79 steps
    ]
    return [*cycling(rng), *dying(rng), *chosen]


stage_matrix = Exercise(
    "stage_matrix",
    Formula(sp.Matrix([[0, 0, b], [1 - mu_l, 0, 0], [0, 1, 1 - mu_a]]), {"b": (2.0, 11.0)} | DEATHS),
    mistakes=[
        Mistake(
            "transposed",
            [[0, 1 - mu_l, 0], [0, 0, 1], [b, 0, 1 - mu_a]],
            "Rows and columns are swapped. Each row holds the coefficients of one equation.",
        ),
        Mistake(
            "deaths-for-survivors",
            [[0, 0, b], [mu_l, 0, 0], [0, 1, mu_a]],
            "Your matrix keeps the shares that die. Which shares are still alive at the next step?",
        ),
        Mistake(
            "no-old-adults",
            [[0, 0, b], [1 - mu_l, 0, 0], [0, 1, 0]],
            "In your matrix every adult dies after one step. Where do the surviving adults go?",
        ),
    ],
    facts=[
        Fact(
            "The matrix should turn one pupa, the column (0, 1, 0), into one adult.",
            lambda matrix, at: (matrix() @ [0, 1, 0], [0, 0, 1]),
        ),
    ],
    hints=[
        "The matrix has three rows and three columns. The first row comes from the equation for the larvae.",
        "Write each equation as (...)*L + (...)*P + (...)*A, with a 0 for each stage that does not appear.",
    ],
    praise="The entry for the surviving adults lies on the diagonal. Without it, this would be a Leslie matrix.",
)

stage_shares = Exercise(
    "stage_shares",
    Formula(
        _shares(1, (1 - mu_l) / R, R / b),
        {"R": (1.2, 2.5)} | DEATHS,
        derived={"b": R**2 * (R - 1 + mu_a) / (1 - mu_l)},  # the characteristic equation, so that any two rows will do
        labels=STAGES,
    ),
    mistakes=[
        Mistake(
            "per-larva",
            [1, (1 - mu_l) / R, R / b],
            "That is the right eigenvector, but its entries do not add up to 1. Divide each by their sum.",
        ),
        Mistake(
            "no-growth",
            _shares(1, 1 - mu_l, 1 / b),
            "Those shares would suit a population that does not grow. In one step, each stage is multiplied by R.",
        ),
        Mistake(
            "no-old-adults",
            _shares(1, (1 - mu_l) / R, (1 - mu_l) / R**2),
            "Your adults are only those that have just been pupae. Does your third row include the surviving adults?",
        ),
    ],
    facts=[
        Fact("The three shares should add up to 1.", lambda shares, at: (shares().sum(), 1)),
        Fact(
            "The surviving larvae should be R times the present pupae.",
            lambda shares, at: ((1 - at.mu_l) * shares()[0], at.R * shares()[1]),
        ),
    ],
    hints=[
        "In the stable stage distribution, one step turns (L, P, A) into (R*L, R*P, R*A). Write those three equations.",
        "Choose L = 1. One equation then gives P, and another gives A. You do not need the third.",
        "Add your three entries, and divide each of them by that sum.",
    ],
    praise="With the natural values, R is 2.14, and the shares are 59% larvae, 22% pupae and 19% adults.",
)

steady_adults = Exercise(
    "steady_adults",
    Formula(
        _steady_adults(mu_a / (1 - mu_l)), {"b": (3.0, 11.0), "c_el": (0.005, 0.03), "c_ea": (0.005, 0.03)} | DEATHS
    ),
    mistakes=[
        Mistake(
            "negated",
            -_steady_adults(mu_a / (1 - mu_l)),
            "Your number of adults has the wrong sign. When you take logarithms, keep the minus sign of the exponent.",
        ),
        Mistake(
            "no-old-adults",
            _steady_adults(1 / (1 - mu_l)),
            "That would be right if every adult died after one step. How many pupae replace the adults that do die?",
        ),
        Mistake(
            "fewer-larvae",
            _steady_adults(mu_a * (1 - mu_l)),
            "That value comes from L = (1 - mu_l)*P. But some larvae die, so should there be more larvae or pupae?",
        ),
    ],
    facts=[
        Fact(
            "Doubling both c_el and c_ea should halve the number of adults.",
            lambda adults, at: (adults(c_el=2 * at.c_el, c_ea=2 * at.c_ea), adults() / 2),
        ),
        Fact(
            "There should be no adults at b = mu_a/(1 - mu_l), where the beetles only just replace themselves.",
            lambda adults, at: (adults(b=at.mu_a / (1 - at.mu_l)), 0),
        ),
    ],
    hints=[
        "Set each next value equal to the present one. With c_pa = 0, the adults' equation is A = P + (1 - mu_a)*A.",
        "Put your L, which is a multiple of A, into both sides of the larvae's equation. Then divide by A.",
        "Now A is only in the exponent. Take logarithms, and solve for it.",
    ],
    praise="It is positive only if b*(1 - mu_l)/mu_a > 1, when each adult of a tiny culture more than replaces itself.",
)

beetle_diagram = Exercise(
    "beetle_diagram",
    Plot(
        [
            Cloud("the attractors up to c_pa = 0.67", partial(_diagram, columns=slice(135)), tolerance=0.025),
            Cloud("the cycle from c_pa = 0.7 on", partial(_diagram, columns=slice(140, None))),
        ]
    ),
    mistakes=[
        Mistake(
            "larvae-only",
            [Cloud("the larvae", partial(_diagram, (1, 0, 0)))],
            "Your dots lie too low, as they would with a stage or two left out. Does each dot add up all three of L, P "
            "and A? Note that + adds arrays entry by entry, but joins lists end to end.",
        ),
        Mistake(
            "no-transient",
            [Cloud("the orbits from their start", partial(_diagram, transient=0))],
            "Your dots include the transient, which hides the attractors. Pass transient=1000.",
        ),
    ],
    hints=[
        "Make the axes once. Then loop over c_pa, and call ec.orbit inside the loop, as in the cell of attractors.",
        'The columns of an orbit are arrays, so run["L"] + run["P"] + run["A"] holds all its totals.',
        'Draw them with ax.plot([c_pa] * len(totals), totals, "k.", markersize=1).',
    ],
    praise="More cannibalism does not always mean more disorder: there are cycles between the bands, and after them.",
)

treatment_exponents = Exercise(
    "treatment_exponents",
    Numbers([-0.299, -0.026, 0.0, 0.025, 0.103, 0.066, -0.187], tolerance=0.015, labels=TREATMENTS),
    mistakes=[
        Mistake(
            "per-week",
            [-0.149, -0.013, 0.0, 0.012, 0.051, 0.033, -0.094],
            "Your exponents are half of the right size. Are they per week? The task asks for them per step.",
        ),
        Mistake(
            "other-attractor",
            [-0.299, -0.026, 0.0, 0.025, 0.103, -0.267, -0.187],
            "At c_pa = 0.5 your orbit has reached another attractor. Did every run begin at (250, 5, 100)?",
        ),
    ],
    hints=[
        "Begin with an empty list, and loop over the treatments.",
        "ec.lyapunov takes the same arguments as ec.orbit. Append its result's .exponents[0] to your list.",
    ],
    praise="The treatments 0.1 and 0.25 both give bands in the diagram, but only one of them is chaotic.",
)

noisy_culture = Exercise(
    "noisy_culture",
    Compiled(
        Simulation(_laws, _cultures),
        short=(*START, B, C_EL, C_EA, 0.01, MU_L, 0.5, 5),
        long=(*START, B, C_EL, C_EA, 0.01, MU_L, 0.5, 500),
    ),
    mistakes=[
        NOT_COMPILED,
        PLAIN_HELPER,
        RECOMPILED,
        OUT_OF_BOUNDS,
        NO_NOISE,
        NOT_COUNTS,
        NO_START,
        Mistake(
            "new-larvae",
            edited(_laws, {"_binomial(L,": "_binomial(new[0],"}),
            "Your pupae come from the larvae of the same row. Do you overwrite L before you draw the pupae? Make all "
            "four draws from the old counts.",
        ),
        Mistake(
            "new-pupae",
            edited(_laws, {"_binomial(P,": "_binomial(new[1],"}),
            "Your new adults come from the pupae of the same row. Do you overwrite P before you draw the adults? Make "
            "all four draws from the old counts.",
        ),
        Mistake(
            "new-adults",
            edited(_laws, {"L, P, A = old": "L, P, A = old[0], old[1], new[2]"}),
            "Your larvae come from the adults of the same row. Do you overwrite A before you draw the larvae? Make "
            "all four draws from the old counts.",
        ),
        Mistake(
            "poisson-survivors",
            edited(_laws, _binomial=lambda n, p: _poisson(n * p)),
            "Your survivors have the right mean, but vary as much as a Poisson count. Survivors out of n animals are "
            "binomial, and can never be more than n.",
        ),
        Mistake(
            "deaths-for-survivors",
            edited(_laws, {'1 - at["mu_l"]': 'at["mu_l"]', '1 - at["mu_a"]': 'at["mu_a"]'}),
            "In one of your draws, the chance of survival is the mortality itself. Should it be 1 minus that?",
        ),
    ],
    hints=[
        "Make an array of steps + 1 rows and 3 columns, and put the start in row 0. Keep L, P and A as integers.",
        "In the loop, draw into three new names, such as larvae, pupae and adults. Only then replace L, P and A.",
        "The pupae are np.random.binomial(L, 1 - mu_l). If numba refuses that call, L is probably a decimal, read "
        "from an array of decimals: use int(L).",
    ],
    praise="Every call gives a different culture, as every bottle does. Plot a few of them.",
)

other_start = Exercise(
    "other_start",
    Property(_in_the_other_basin),
    mistakes=[
        Mistake(
            "empty-bottle",
            lambda answer: isinstance(answer, list | tuple | np.ndarray) and not np.any(answer),
            "An empty bottle stays empty. That is a fixed point, and not a 3-cycle.",
        ),
    ],
    hints=[
        "Print a few states of the attractor at c_pa = 1. How are the insects divided among the stages?",
        "A small change in a parameter moves a stable cycle only a little. Start from one of those states.",
    ],
    praise="The same beetles, under the same treatment, can be periodic or chaotic. Only the start differs.",
)

refitted_periods = Exercise(
    "refitted_periods",
    Numbers([0, 5, 26, 8, 0, 3, 6], labels=TREATMENTS),
    mistakes=[
        Mistake(
            "first-estimates",
            [1, 8, 0, 0, 0, 0, 3],
            "Those are the periods for the first set of estimates. Did you pass refitted?",
        ),
    ],
    hints=[
        "Loop over the treatments, and call ec.lyapunov with **refitted and transient=10_000.",
        "Collect each result's .period, which already follows the task's rule for 0 and 1.",
    ],
    praise="Two of these attractors are not periodic. Use their exponents to decide whether they are chaotic.",
)

lattice_period = Exercise(
    "lattice_period",
    Function(_lattice_period, _lattice_cases),
    mistakes=[
        Mistake(
            "with-transient",
            edited(_lattice_period, {"len(seen) - seen[state]": "len(seen)"}),
            "That counts all the different states, with the transient. Count only those since the first visit to the "
            "state that repeats.",
        ),
        Mistake(
            "transient-only",
            edited(_lattice_period, {"len(seen) - seen[state]": "seen[state]"}),
            "That is the step at which the orbit enters its cycle. How many steps later does it return there?",
        ),
        Mistake(
            "rounded-down",
            edited(_lattice_period, {"round(count)": "int(count)"}),
            "Those periods come from rounding down, as int does. The task asks for the nearest integer.",
        ),
    ],
    facts=[Fact("A period should be at least 1.", lambda period, at: period() >= 1)],
    hints=[
        "Keep the state as a tuple of three integers, and loop with `while state not in seen`.",
        "In the loop, append the state to the list, and then work out all three new counts from it.",
        "When the loop ends, the state is in the list. The cycle runs from its position there to the end of the list.",
    ],
    praise="Rounding by at most half an insect has turned the chaotic treatment into a short cycle.",
)

HOSTS, WASPS = r * sp.log(r) / (a * c * (r - 1)), sp.log(r) / a

parasitoid_point = Exercise(
    "parasitoid_point",
    Formula([HOSTS, WASPS], PARASITOID, labels=("H", "W")),
    mistakes=[
        Mistake("swapped", [WASPS, HOSTS], "The hosts come first, and the wasps second."),
        Mistake(
            "escaped-hosts",
            [r * WASPS / c, WASPS],
            "Your wasps come from the share 1/r of the hosts, which is the share that escapes. Which share is found?",
        ),
        Mistake(
            "negated", [-HOSTS, -WASPS], "Both of your populations are negative. The logarithm of 1/r is minus log(r)."
        ),
    ],
    facts=[
        Fact(
            "At the fixed point, r times the share of hosts that escapes should be 1.",
            lambda point, at: (at.r * np.exp(-at.a * point()[1]), 1),
        ),
    ],
    hints=[
        "Set each next value equal to the present one, and divide the hosts' equation by H.",
        "That tells you exp(-a*W), and so W. Put both into the wasps' equation, and solve for H.",
    ],
    praise="Wasps that search better make both species rarer, themselves included.",
)

parasitoid_determinant = Exercise(
    "parasitoid_determinant",
    Formula(r * sp.log(r) / (r - 1), PARASITOID),
    mistakes=[
        Mistake(
            "diagonal-only",
            sp.log(r) / (r - 1),
            "Your determinant is too small by the factor r. That comes of an H* which lacks that factor, or of "
            "multiplying the diagonal entries without subtracting the product of the other two.",
        ),
        Mistake(
            "sign-in-determinant",
            sp.log(r) / (r - 1) - sp.log(r),
            "The product of the off-diagonal entries has the wrong sign. One of them is negative, and the product is "
            "subtracted.",
        ),
        Mistake("trace", 1 + sp.log(r) / (r - 1), "That is the trace of the Jacobian, and not its determinant."),
    ],
    facts=[
        Fact(
            "The result should not change with c, which only sets the units in which hosts are counted.",
            lambda determinant, at: (determinant(c=2 * at.c), determinant()),
        ),
    ],
    hints=[
        "Differentiate both right-hand sides with respect to H and to W. Only then put in the fixed point.",
        "At the fixed point, exp(-a*W) is 1/r. Simplify the determinant with that before you put in H.",
    ],
    praise="It tends to 1 as r tends to 1, and it rises with r. So the fixed point is never stable.",
)

lesson = Lesson(
    "19-cannibal-beetles",
    stage_matrix,
    stage_shares,
    steady_adults,
    beetle_diagram,
    treatment_exponents,
    noisy_culture,
    other_start,
    refitted_periods,
    lattice_period,
    parasitoid_point,
    parasitoid_determinant,
)
