"""Lesson 16: an age-structured herd and Cedar Bog Lake, after Cellier's homework H10.2-H10.4."""

import copy
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy as sp
from scipy.integrate import odeint, solve_ivp
from scipy.optimize import brentq

import ecochaos as ec
from ecochaos.checking import (
    Exercise,
    Fact,
    Formula,
    Function,
    Inputs,
    Lesson,
    Mistake,
    Plot,
    Points,
    Wrong,
    cases,
    edited,
)
from ecochaos.checking.guards import time_limit
from ecochaos.views.lessons.lakes_and_antelopes import herd_matrix

t, S, T0, epsilon, F, k, omega = sp.symbols("t S T0 epsilon F k omega")
k_p, k_h, k_c, g_h, g_c = sp.symbols("k_p k_h k_c g_h g_c")

CHAIN = {"k_p": (2.0, 7.0), "k_h": (8.0, 20.0), "k_c": (2.0, 7.0), "g_h": (0.3, 1.5), "g_c": (2.0, 6.0)}


class WholeAnimals(Function):
    """A function whose counts are rounded down. A count that is just one short gets a word about why."""

    def difference(self, got: np.ndarray, wanted: np.ndarray) -> Wrong | None:
        fault = super().difference(got, wanted)
        comparable = got.shape == wanted.shape and got.dtype == wanted.dtype
        if fault is not None and comparable and np.isin(wanted - got, (0, 1)).all():
            return Wrong(f"{fault}. That is one short, which can come from floats or from rounding twice")
        return fault


class KeepsItsArrays(Function):
    """A function that may not change the arrays that it is given."""

    def mark(self, answer: Any, mistakes: Sequence[Mistake], rng: np.random.Generator) -> None:
        inputs = self.inputs(copy.deepcopy(rng))
        super().mark(answer, mistakes, rng)
        for at in inputs:
            given = {name: array.copy() for name, array in at.items()}
            with time_limit():
                answer(*given.values())
            for name, array in given.items():
                if not np.array_equal(array, at[name]):
                    message = f"Your result is right, but your function changes the array `{name}`. Work on a copy."
                    raise Wrong(message, "changes-its-input")


def _periodic_state(t: float, k_p: float, k_h: float, k_c: float, g_h: float, g_c: float) -> np.ndarray:
    sunlight, seasons, omega = 95.9, 0.635, 2 * np.pi
    losses = np.array([k_p, k_h, k_c])
    means = np.cumprod([sunlight, g_h, g_c] / losses)
    amplitudes = np.cumprod([sunlight * seasons, g_h, g_c] / (losses + 1j * omega))
    waves = amplitudes * np.exp(1j * omega * t)
    return np.asarray(means + waves.imag)


def _slope(value: Any, t: float) -> Any:
    """Return the rate of change of an answer at the time t."""
    return (value(t=t + 1e-5) - value(t=t - 1e-5)) / 2e-5


def _grow_older(males: int, females: int, couples: int, male: int, female: int) -> np.ndarray:
    """Work in ten-thousandths of an animal, which keeps every number whole."""
    m, f = 100 - male, 100 - female
    single_males = m * (100 * males + female * couples)
    single_females = f * (100 * females + male * couples)
    exact = np.array([single_males, single_females, m * f * couples])
    return exact // 10_000


def _grow_older_in_floats(males: int, females: int, couples: int, male: int, female: int) -> list[int]:
    m, f = 1 - male / 100, 1 - female / 100
    return [int(m * (males + (1 - f) * couples)), int(f * (females + (1 - m) * couples)), int(m * f * couples)]


def _older_cases(rng: np.random.Generator) -> list[Inputs]:
    """In the later cases every exact result is whole, so a float that falls just short loses an animal."""
    deaths = {"male": range(3, 40), "female": range(41, 75)}
    ordinary = cases(8, males=range(3, 90), females=range(3, 90), couples=range(20, 200), **deaths)
    hundreds = range(100, 1000, 100)
    whole = cases(30, males=hundreds, females=hundreds, couples=range(10_000, 40_000, 10_000), **deaths)
    past_halves = {"males": 11, "females": 22, "couples": 31, "male": 10, "female": 50}  # 23.85, 12.55 and 13.95
    return [*ordinary(rng), *whole(rng), past_halves]


def _next_year(herd: np.ndarray, male: np.ndarray, female: np.ndarray) -> np.ndarray:
    m, f = 100 - male, 100 - female
    new = np.zeros((12, 3), int)
    for row in range(1, 12):
        males, females, couples = herd[row - 1]
        new[row] = _grow_older(males, females, couples, male[row], female[row])
    pairs = new[3, :2].min()
    new[3] = 0, 0, pairs
    births = herd[3:8, 2].sum()
    new[0, :2] = 55 * m[0] * births // 10_000, 45 * f[0] * births // 10_000
    return new


def _table_cases(rng: np.random.Generator, count: int = 6) -> list[Inputs]:
    """Return tables of mortality under which males and females are in turn the scarce sex."""
    found: list[Inputs] = []
    for number in range(count):
        infants = rng.integers((25, 50), (35, 65)) if number % 2 else rng.integers((65, 15), (80, 25))
        male, female = (np.r_[first, rng.integers(3, 11, 8), rng.integers(20, 75, 2), 100] for first in infants)
        found.append({"male": male, "female": female})
    return found


def _factor_cases(rng: np.random.Generator) -> list[Inputs]:
    """Females are scarce in the last two: in a growing herd by the births alone, and then by deaths after age 1."""

    def table(first: int, later: int) -> np.ndarray:
        return np.array([first + rng.integers(3), *[later] * 8, 40, 60, 100])

    return [
        *_table_cases(rng),
        {"male": table(12, 3), "female": table(6, 3)},
        {"male": table(50, 3), "female": table(30, 15)},
    ]


def _rescue_cases(rng: np.random.Generator) -> list[Inputs]:
    """In the last, males are the scarce sex without the rescue, and females with it."""
    male, female = (np.r_[first, np.full(8, later), 40, 60, 100] for first, later in ((70, 3), (30, 12)))
    return [*_table_cases(rng), {"male": male + np.eye(12, dtype=int)[0] * rng.integers(5), "female": female}]


def _herd_cases(rng: np.random.Generator) -> list[Inputs]:
    found: list[Inputs] = []
    for number, tables in enumerate(_table_cases(rng, 8)):
        herd = rng.integers(20, 200, (12, 3)) * (1 if number < 4 else 10_000)  # whole results, as in _older_cases
        herd[:3, 2] = herd[3, :2] = herd[11, 2] = 0
        herd[2, :2] = np.sort(herd[2, :2])[:: 1 if number % 2 else -1]
        found.append({"herd": herd, **tables})
    herd, male, female = (np.array(given) for given in found[0].values())
    herd[3:8, 2], male[0], female[0] = 40, 80, 30  # exactly 22 sons and 63 daughters, of which floats can fall short
    herd[2, :2], male[3], female[3] = (150, 153), 3, 10  # the scarce sex at age 3 is the plentiful one at age 4
    return [*found, {"herd": herd, "male": male, "female": female}]


def _fitted_rate(totals: np.ndarray) -> float:
    living = totals[totals > 0]
    years = np.arange(len(living))
    logs = np.log(living / totals[0])
    return float(years @ logs / (years @ years))


def _census_cases(rng: np.random.Generator) -> list[Inputs]:
    found: list[Inputs] = []
    for rate, empty_years in [(0.05, 0), (-0.04, 0), (-0.2, 3), (-0.1, 8)]:
        changes = rng.normal(rate, 0.05, rng.integers(8, 20))
        totals = rng.integers(800, 3000) * np.exp(np.r_[0, changes.cumsum()])
        found.append({"totals": np.r_[np.ceil(totals), np.zeros(empty_years)].astype(int)})
    return found


def _recruits(male: np.ndarray, female: np.ndarray) -> np.ndarray:
    """Return the males and the females that reach age 4, for each calf."""
    m, f = 1 - male / 100, 1 - female / 100
    return np.array([0.55 * m[:4].prod(), 0.45 * f[:4].prod()])


def _lasting(male: np.ndarray, female: np.ndarray) -> np.ndarray:
    """Return a couple's chances of being together at ages 4 to 8."""
    m, f = 1 - male / 100, 1 - female / 100
    return np.cumprod([1, *(m * f)[4:8]])


def _euler_lotka(factor: float, male: np.ndarray, female: np.ndarray) -> float:
    """Return the right side of the Euler-Lotka equation."""
    couples = _recruits(male, female).min()
    ages = np.arange(4.0, 9.0)
    return float(couples * np.sum(_lasting(male, female) / factor**ages))


def _yearly_factor(male: np.ndarray, female: np.ndarray) -> float:
    return float(brentq(lambda factor: _euler_lotka(factor, male, female) - 1, 0.3, 2.0))


def _factor_with(changes: dict[str, str] | None = None, **helpers: Any) -> Any:
    """Return the solver of an Euler-Lotka equation that has been edited."""
    return edited(_yearly_factor, _euler_lotka=edited(_euler_lotka, changes, **helpers))


def _rescued(deaths: np.ndarray, q: float) -> np.ndarray:
    return np.array([q * deaths[0], *deaths[1:]])


def _break_even(male: np.ndarray, female: np.ndarray) -> float:
    infant_deaths = np.array([male[0], female[0]]) / 100
    net_rates = _recruits(male, female) * _lasting(male, female).sum()  # if each sex in turn were the scarce one
    survival_needed = (1 - infant_deaths) / net_rates
    enough = (1 - survival_needed) / infant_deaths
    return float(enough.min())


def _search_with(rescue: Callable[[np.ndarray, float], np.ndarray]) -> Callable[..., float]:
    """Return a search for the q at which some other rescue makes the net reproductive rate 1."""
    return lambda male, female: brentq(lambda q: _euler_lotka(1, rescue(male, q), rescue(female, q)) - 1, 0, 1)


def _leslie_matrix(fecundity: np.ndarray, survival: np.ndarray) -> np.ndarray:
    matrix = np.diag(survival, -1)
    matrix[0] = fecundity
    return matrix


def _survivors_stay(fecundity: np.ndarray, survival: np.ndarray) -> np.ndarray:
    matrix = np.diag([0, *survival])
    matrix[0] = fecundity
    return matrix


def _life_cycles(rng: np.random.Generator) -> list[Inputs]:
    """Two neighbouring classes always breed, so one eigenvalue is dominant."""
    found: list[Inputs] = []
    for ages, immature in [(3, 0), (2, 0), (4, 1), (5, 2), (6, 3), (8, 3)]:
        fecundity = np.r_[np.zeros(immature), rng.uniform(0.6, 2.5, ages - immature)]
        found.append({"fecundity": fecundity.round(1), "survival": rng.uniform(0.3, 0.9, ages - 1).round(2)})
    return found


def _with_whole_numbers(rng: np.random.Generator) -> list[Inputs]:
    """Fecundities are often whole, and a matrix that takes its type from them would lose the survivals."""
    return [*_life_cycles(rng), {"fecundity": np.array([0, 1, 3]), "survival": np.array([0.8, 0.5])}]


def _matrix_cases(rng: np.random.Generator) -> list[Inputs]:
    """NumPy usually lists the dominant eigenvalue first. For the first three fixed cases, it has been seen not to."""
    fixed = [
        ([0, 1.3, 2, 2.8], [0.3, 0.7, 0.4]),
        ([0, 2.9, 2.8, 2.2, 2, 0.8], [0.8, 0.3, 0.5, 0.3, 0.9]),
        ([0, 0, 1.1, 3.8, 0.6, 0.6, 3.4, 0.5], [0.3, 0.3, 0.4, 0.9, 0.5, 0.8, 0.2]),
        ([3, 6, 5], [0.9, 0.8]),  # so fast a growth that the other eigenvalues are nearer to 1
    ]
    cycles = [*(cycle.values() for cycle in _life_cycles(rng)), *fixed]
    return [{"matrix": _leslie_matrix(*map(np.array, cycle))} for cycle in cycles]


def _dominant_vector(matrix: np.ndarray) -> np.ndarray:
    values, vectors = np.linalg.eig(matrix)
    return np.asarray(vectors[:, np.abs(values).argmax()].real)


def _shares(counts: np.ndarray) -> np.ndarray:
    return np.asarray(counts / counts.sum())


def _stable_ages(matrix: np.ndarray) -> np.ndarray:
    return _shares(_dominant_vector(matrix))


def _row_for_column(matrix: np.ndarray) -> np.ndarray:
    values, vectors = np.linalg.eig(matrix)
    return _shares(vectors[np.abs(values).argmax()].real)


def _new_herd(matrix: np.ndarray) -> dict[int, np.ndarray]:
    """Return the classes in years 5, 10 and 40, from 100 couples aged 4."""
    return {year: 100 * np.linalg.matrix_power(matrix, year)[:, 3] for year in (5, 10, 40)}


def _by_age(herds: dict[int, np.ndarray], youngest: int = 1) -> list[Points]:
    ages = youngest + np.arange(8)
    return [Points(f"the shares in year {year}", np.column_stack([ages, herd])) for year, herd in herds.items()]


def _as_shares(herds: dict[int, np.ndarray]) -> dict[int, np.ndarray]:
    return {year: _shares(herd) for year, herd in herds.items()}


leslie_matrix = Exercise(
    "leslie_matrix",
    Function(_leslie_matrix, _with_whole_numbers),
    mistakes=[
        Mistake(
            "transposed",
            lambda fecundity, survival: _leslie_matrix(fecundity, survival).T,
            "Your rows and columns are exchanged. The first row must add up the young that every class produces.",
        ),
        Mistake(
            "on-the-diagonal",
            _survivors_stay,
            "Your survivors stay in their own class. They grow a year older, so they belong below the diagonal.",
        ),
        Mistake(
            "whole-numbers",
            lambda fecundity, survival: _leslie_matrix(fecundity, survival).astype(int),
            "Your array holds integers, so every fraction was cut off. Begin with np.zeros, which holds floats.",
        ),
    ],
    facts=[
        Fact("The first row should hold the fecundities.", lambda matrix, at: (matrix()[0], at.fecundity)),
        Fact(
            "The entries just below the diagonal should be the chances of survival.",
            lambda matrix, at: (np.diag(matrix(), -1), at.survival),
        ),
        Fact(
            "Below the first row, every entry but the chances of survival should be 0.",
            lambda matrix, at: (matrix()[1:][~np.eye(len(at.fecundity), dtype=bool)[:-1]], 0),
        ),
    ],
    hints=[
        "Begin with matrix = np.zeros((n, n)), where n = len(fecundity). Then matrix[0] = fecundity fills row 0.",
        "Python counts from 0. So survival[j] takes animals from column j to row j + 1.",
    ],
    praise="One product with this matrix now gives a whole year of births, deaths and birthdays.",
)

stable_ages = Exercise(
    "stable_ages",
    Function(_stable_ages, _matrix_cases, tolerance=1e-4),
    mistakes=[
        Mistake(
            "unit-length",
            _dominant_vector,
            "That is the right eigenvector, but its entries do not add up to 1. Divide it by its sum.",
        ),
        Mistake(
            "first-column",
            lambda matrix: _shares(np.linalg.eig(matrix)[1][:, 0].real),
            "You always take the first eigenvector. Its eigenvalue is often the dominant one, but not always.",
        ),
        Mistake("row-for-column", _row_for_column, "You took a row of the eigenvectors. Each one is a column."),
        Mistake(
            "transposed",
            lambda matrix: _stable_ages(matrix.T),
            "That is an eigenvector of the transposed matrix. A year's projection is matrix @ n, not n @ matrix.",
        ),
        Mistake(
            "no-growth",
            lambda matrix: _shares(np.cumprod([1, *np.diag(matrix, -1)])),
            "Those shares allow only for deaths. In a growing population, older classes also came from fewer births.",
        ),
    ],
    facts=[
        Fact("The shares should add up to 1.", lambda shares, at: (shares().sum(), 1)),
        Fact(
            "A stable age distribution should have the same shares after a year's projection.",
            lambda shares, at: np.allclose(_shares(at.matrix @ shares()), shares(), atol=3e-3),
        ),
        Fact("Every class should have a positive share.", lambda shares, at: shares() > -1e-4),
    ],
    hints=[
        "values, vectors = np.linalg.eig(matrix). The dominant eigenvalue is not always the first in the list.",
        "position = np.argmax(np.abs(values)) finds it, and vectors[:, position].real is its eigenvector.",
        "Divide that vector by its sum. This also makes every entry positive.",
    ],
    praise="Try it on herd_matrix() and on herd_matrix(0.5). Which herd is the younger?",
)

NEW_HERD = _new_herd(herd_matrix())

age_plot = Exercise(
    "age_plot",
    Plot(_by_age(_as_shares(NEW_HERD))),
    mistakes=[
        Mistake(
            "counts-not-shares",
            _by_age(NEW_HERD),
            "Those are numbers of females. Divide each year's counts by that year's total.",
        ),
        Mistake(
            "share-of-the-start",
            _by_age({year: herd / 100 for year, herd in NEW_HERD.items()}),
            "You divided by the 100 couples of year 0. Divide each year's counts by that year's own total.",
        ),
        Mistake(
            "ages-from-zero",
            _by_age(_as_shares(NEW_HERD), youngest=0),
            "Your ages run from 0 to 7. Give the ages 1 to 8 as the horizontal values.",
        ),
        Mistake(
            "transposed",
            _by_age(_as_shares(_new_herd(herd_matrix().T))),
            "Your herd grows younger each year. The product is L @ n, with the matrix first.",
        ),
        Mistake(
            "a-year-late",
            _by_age(_as_shares({year: herd_matrix() @ herd for year, herd in NEW_HERD.items()})),
            "Each of your curves is a year late. The start is year 0, so year 5 comes after five products.",
        ),
    ],
    hints=[
        "Loop with `for year in range(1, 41)`, and put n = L @ n first in the loop.",
        'When the year is 5, 10 or 40, call ax.plot(ages, n / n.sum(), "o-", label=f"year {year}").',
    ],
    praise="The shares settle, although the herd itself keeps shrinking. Add your stable age distribution to compare.",
)

SEASONAL_GAIN = S * epsilon * (1 - sp.cos(2 * sp.pi * t)) / (2 * sp.pi)

total_energy = Exercise(
    "total_energy",
    Formula(T0 + S * t + SEASONAL_GAIN, {"t": (0.0, 3.0), "S": (50.0, 150.0), "epsilon": (0.1, 0.9), "T0": (0.5, 5.0)}),
    mistakes=[
        Mistake("no-seasons", T0 + S * t, "That is right after whole years, but in between the seasons count too."),
        Mistake(
            "lower-limit",
            T0 + S * t + SEASONAL_GAIN - S * epsilon / (2 * sp.pi),
            "At t = 0 your total is not T0. The integral has a lower limit as well as an upper one.",
        ),
        Mistake(
            "chain-rule",
            T0 + S * t + 2 * sp.pi * SEASONAL_GAIN,
            "Your seasonal term is too large. Differentiate it, and see what the chain rule brings out.",
        ),
        Mistake("no-start", S * t + SEASONAL_GAIN, "That is the energy gained. The lake did not begin empty."),
    ],
    facts=[
        Fact("At t = 0 the total should be T0.", lambda total, at: (total(t=0.0), at.T0)),
        Fact(
            "The total's rate of change should be the sum of the five right-hand sides.",
            lambda total, at: (_slope(total, at.t), at.S * (1 + at.epsilon * np.sin(2 * np.pi * at.t))),
        ),
    ],
    hints=[
        "Collect the terms in x_p from all five equations, then those in x_h, then those in x_c. What is left?",
        "The total changes at a rate that depends on t alone. sp.integrate(rate, (t, 0, t)) gives the gain so far.",
    ],
    praise="Whatever one stock loses, another gains. Only the sun changes the total.",
)

MEANS = [S / k_p, S * g_h / (k_p * k_h), S * g_h * g_c / (k_p * k_h * k_c)]

mean_stocks = Exercise(
    "mean_stocks",
    Formula(MEANS, {"S": (50.0, 150.0)} | CHAIN, labels=("x_p", "x_h", "x_c")),
    mistakes=[
        Mistake(
            "fed-by-the-sun",
            [S / k_p, S * g_h / k_h, S * g_c / k_c],
            "Your animals feed on sunlight. Each should feed on the mean stock of the level below.",
        ),
        Mistake(
            "skipped-level",
            [*MEANS[:2], S * g_c / (k_p * k_c)],
            "Your carnivores eat plants. Which stock appears in their equation?",
        ),
        Mistake(
            "grazed-twice",
            [mean.subs({k_p: k_p + g_h, k_h: k_h + g_c}) for mean in MEANS],
            "You subtract what is eaten a second time. Each loss rate k already includes it.",
        ),
    ],
    facts=[
        Fact("The plants' mean gain minus their mean loss should be 0.", lambda x, at: (at.S - at.k_p * x()[0], 0)),
        Fact(
            "The herbivores' mean gain minus their mean loss should be 0.",
            lambda x, at: (at.g_h * x()[0] - at.k_h * x()[1], 0),
        ),
        Fact(
            "The carnivores' mean gain minus their mean loss should be 0.",
            lambda x, at: (at.g_c * x()[1] - at.k_c * x()[2], 0),
        ),
    ],
    hints=[
        "Over a whole year, the sine averages to zero, and so does the derivative of anything that repeats.",
        "That leaves gain = loss for each stock. Solve for the plants first, and work up the chain.",
    ],
    praise="The seasons have dropped out: a linear lake has the same means under a steady sun.",
)

AMPLITUDE, LAG = F / sp.sqrt(k**2 + omega**2), sp.atan(omega / k)


def _supply_needed(wave: np.ndarray, k: float, omega: float, angle: float) -> Any:
    """Return dx/dt + kx for a wave of this amplitude and lag, when omega t is this angle."""
    amplitude, lag = wave
    return amplitude * (omega * np.cos(angle - lag) + k * np.sin(angle - lag))


response = Exercise(
    "response",
    Formula([AMPLITUDE, LAG], {"F": (1.0, 60.0), "k": (0.5, 20.0), "omega": (1.0, 10.0)}, labels=("amplitude", "lag")),
    mistakes=[
        Mistake(
            "leading", [AMPLITUDE, -LAG], "Your stock peaks before its supply. The lag is minus the argument of Z."
        ),
        Mistake(
            "upside-down",
            [AMPLITUDE, sp.atan(k / omega)],
            "Your lag grows with k, but a stock that turns over quickly should follow its supply closely.",
        ),
        Mistake(
            "no-root",
            [F / (k**2 + omega**2), LAG],
            "With omega = 0 the amplitude should be the steady stock, F/k. Is a square root missing?",
        ),
        Mistake("in-years", [AMPLITUDE, LAG / omega], "That lag is a time. We want it as an angle, in radians."),
    ],
    facts=[
        Fact("The lag should lie between 0 and a quarter of a cycle.", lambda wave, at: 0 < wave()[1] < np.pi / 2),
        Fact(
            "At t = 0 the supply is 0, so the wave amplitude*sin(omega*t - lag) should have dx/dt + k*x = 0.",
            lambda wave, at: (_supply_needed(wave(), at.k, at.omega, 0), 0),
        ),
        Fact(
            "When the supply peaks, the wave amplitude*sin(omega*t - lag) should have dx/dt + k*x = F.",
            lambda wave, at: (_supply_needed(wave(), at.k, at.omega, np.pi / 2), at.F),
        ),
    ],
    hints=[
        "Replace x by Z, its derivative by I*omega*Z, and the supply by F. Then solve for Z.",
        "Z is F divided by a complex number. Division divides the moduli and subtracts the arguments.",
    ],
    praise="However slow the stock, its lag stays below a quarter of a cycle.",
)

periodic_state = Exercise(
    "periodic_state",
    Function(
        _periodic_state,
        cases(6, t=(0.0, 2.0), **CHAIN),
        labels=("x_p", "x_h", "x_c"),
        relative=1e-5,
        forbidden=[ec.orbit, solve_ivp, odeint],
    ),
    mistakes=[
        Mistake(
            "no-mean",
            edited(_periodic_state, {"means + waves": "waves"}),
            "Your stocks swing about zero. Add the response to the steady part of the sunlight.",
        ),
        Mistake(
            "cosine",
            edited(_periodic_state, {".imag": ".real"}),
            "Your lake runs a quarter of a year early. Is a sine the real or the imaginary part?",
        ),
        Mistake(
            "leading",
            edited(_periodic_state, {"losses + 1j": "losses - 1j"}),
            "Your stocks peak before their food does. Check the sign of the lag, or of 1j*omega.",
        ),
        Mistake(
            "one-radian",
            edited(_periodic_state, {"2 * np.pi": "1"}),
            "Your seasons take 2*pi years to come round. Read omega from the sunlight's sine.",
        ),
        Mistake(
            "small-swing",
            edited(_periodic_state, {"sunlight * seasons": "seasons"}),
            "Your waves are far too small. Multiply out the bracket in the sunlight: what is F?",
        ),
    ],
    facts=[
        Fact(
            "The periodic regime should repeat after a year.", lambda x, at: np.allclose(x(t=at.t + 1), x(), rtol=1e-4)
        ),
        Fact(
            "By the plants' equation, dx_p/dt + k_p*x_p should equal the sunlight.",
            lambda x, at: (_slope(x, at.t)[0] + at.k_p * x()[0], 95.9 * (1 + 0.635 * np.sin(2 * np.pi * at.t))),
        ),
        Fact(
            "By the herbivores' equation, dx_h/dt + k_h*x_h should equal g_h*x_p.",
            lambda x, at: (_slope(x, at.t)[1] + at.k_h * x()[1], at.g_h * x()[0]),
        ),
        Fact(
            "By the carnivores' equation, dx_c/dt + k_c*x_c should equal g_c*x_h.",
            lambda x, at: (_slope(x, at.t)[2] + at.k_c * x()[2], at.g_c * x()[1]),
        ),
    ],
    hints=[
        "The plants are one stock with F = 95.9*0.635 and omega = 2*pi. Keep their wave as a complex number, Z_p.",
        "The herbivores obey the same equation, with g_h*Z_p in the place of F. The carnivores follow likewise.",
        "Each stock is its mean plus (Z*np.exp(1j*omega*t)).imag.",
    ],
    praise="Along the chain the complex factors multiply, so the lags add up.",
)

grow_older = Exercise(
    "grow_older",
    WholeAnimals(_grow_older, _older_cases, labels=("males", "females", "couples"), relative=0),
    mistakes=[
        Mistake(
            "no-widows",
            edited(_grow_older, {" + female * couples": "", " + male * couples": ""}),
            "When one partner dies, your other partner vanishes too. The survivor joins the singles.",
        ),
        Mistake(
            "own-death",
            edited(_grow_older, {"* males + female": "* males + male", "* females + male": "* females + female"}),
            "A male is widowed when the female dies, and the other way round. Check whose death you use.",
        ),
        Mistake(
            "rounded-twice",
            lambda males, females, couples, *deaths: (
                _grow_older(males, females, 0, *deaths) + _grow_older(0, 0, couples, *deaths)
            ),
            "You round the old singles and the newly widowed separately. Add first, then round once.",
        ),
        Mistake(
            "nearest",
            edited(_grow_older, {"exact // 10_000": "np.round(exact / 10_000)"}),
            "You round to the nearest animal. Our rule always rounds down.",
        ),
        Mistake(
            "not-rounded",
            edited(_grow_older, {"//": "/"}),
            "You have fractions of animals. Round each of the three results down.",
        ),
        Mistake(
            "floats",
            _grow_older_in_floats,
            "Where the exact result is whole, your float can fall just short of it, and rounding down then "
            "costs an animal. Stay with whole numbers and //, or use Fraction.",
        ),
    ],
    facts=[
        Fact(
            "If both mortalities are made 0, the three counts should not change.",
            lambda older, at: (older(male=0, female=0), [at.males, at.females, at.couples]),
        ),
        Fact(
            "If every female dies and no male does, all the males should end up single.",
            lambda older, at: (older(male=0, female=100), [at.males + at.couples, 0, 0]),
        ),
        Fact(
            "If every male dies and no female does, all the females should end up single.",
            lambda older, at: (older(male=100, female=0), [0, at.females + at.couples, 0]),
        ),
    ],
    hints=[
        "Keep the chances as whole percentages: 100 - male of every 100 males survive.",
        "A product of two percentages is in ten-thousandths. Put each right-hand side over 10000, and use // once.",
    ],
    praise="Rounding down never adds an animal. Remember that when the herd grows small.",
)

next_year = Exercise(
    "next_year",
    WholeAnimals(_next_year, _herd_cases, labels=("M", "F", "C"), relative=0),
    mistakes=[
        Mistake(
            "short-breeding",
            edited(_next_year, {"3:8": "3:7"}),
            "Your eight-year-olds have no calves. Does a slice or a range stop one short?",
        ),
        Mistake(
            "late-breeding",
            edited(_next_year, {"3:8": "4:9"}),
            "Your couples breed at ages 5 to 9. Python counts from 0, so age 4 is at index 3.",
        ),
        Mistake(
            "new-couples",
            edited(_next_year, {"herd[3:8": "new[3:8"}),
            "Your calves are born to next year's couples. Every right-hand side uses this year's herd.",
        ),
        Mistake(
            "no-infant-deaths",
            edited(_next_year, {"m[0]": "100", "f[0]": "100"}),
            "All your calves reach age 1. They must survive the first entry of each table.",
        ),
        Mistake(
            "leaving-age",
            lambda herd, male, female: _next_year(herd, np.r_[0, male[:-1]], np.r_[0, female[:-1]]),
            "You apply each mortality on leaving an age. Here it applies on the way into that age.",
        ),
        Mistake(
            "surplus-stays",
            edited(_next_year, {"0, 0, pairs": "*(new[3, :2] - pairs), pairs"}),
            "Your unpaired four-year-olds stay on as singles. They should leave the park.",
        ),
        Mistake(
            "paired-first",
            edited(_next_year, {"new[3, :2].min()": "m[3] * f[3] * herd[2, :2].min() // 10_000"}),
            "You pair the three-year-olds and then let couples break. Here deaths come before pairing.",
        ),
    ],
    facts=[
        Fact("The new herd should have no couples below age 4.", lambda new, at: (new()[:3, 2], 0)),
        Fact("The new herd should have no singles aged 4.", lambda new, at: (new()[3, :2], 0)),
        Fact(
            "If nobody dies, the counts at ages 4 to 10 should move on one row unchanged.",
            lambda new, at: (new(male=0 * at.male, female=0 * at.female)[4:11], at.herd[3:10]),
        ),
    ],
    hints=[
        "Fill a new array of zeros, and only read from the old one. Age i is in row i - 1, so B is herd[3:8, 2].sum().",
        "The rule for growing older also serves for ages 2 to 4, whose animals had no partners last year.",
        "Then correct two rows: pair off the survivors at age 4, and put the calves in at age 1.",
    ],
    praise="Call it a hundred times, and you have the whole of Cellier's simulation.",
)

fitted_rate = Exercise(
    "fitted_rate",
    Function(_fitted_rate, _census_cases, tolerance=1e-6),
    mistakes=[
        Mistake(
            "free-intercept",
            edited(_fitted_rate, {"years @ logs / (years @ years)": "np.polyfit(years, logs, 1)[0]"}),
            "Your line chooses its own intercept. Ours must pass through the known start.",
        ),
        Mistake(
            "two-points",
            edited(_fitted_rate, {"years @ logs / (years @ years)": "logs[-1] / years[-1]"}),
            "Your rate depends only on the first and last counts. Did you average the yearly changes, in which the "
            "other counts cancel? Least squares uses every year that has animals.",
        ),
        Mistake(
            "no-start",
            edited(_fitted_rate, {" / totals[0]": ""}),
            "You fit ln P, but the line through the origin belongs to ln(P/P0).",
        ),
        Mistake(
            "log-of-zero",
            lambda totals: _fitted_rate(totals) if totals.all() else -np.inf,
            "An empty park has no logarithm. Leave out the years in which the total is 0.",
        ),
        Mistake(
            "base-ten",
            lambda totals: _fitted_rate(totals) / np.log(10),
            "Your rate is too small by a constant factor. The inverse of exp is the natural logarithm.",
        ),
        Mistake(
            "from-year-one",
            lambda totals: _fitted_rate(np.r_[totals[0], totals]),
            "Your years are counted from 1. The first total belongs to year 0.",
        ),
    ],
    facts=[
        Fact(
            "If every total is made the same, the rate should be 0.",
            lambda rate, at: (rate(totals=np.full(len(at.totals), 100)), 0),
        ),
        Fact(
            "If the totals are replaced by 100, 200, 400 and 800, the rate should be ln 2.",
            lambda rate, at: (rate(totals=np.array([100, 200, 400, 800])), np.log(2)),
        ),
    ],
    hints=[
        "Write y for ln(P/P0). Differentiate the sum of (y - a*t)**2 with respect to a, and set the result to zero.",
        "That gives a as one sum divided by another. Use the mask totals > 0 on the years as well as on the counts.",
    ],
    praise="Each year's own growth rate since the start is weighted by t squared, so the last years count most.",
)

yearly_factor = Exercise(
    "yearly_factor",
    Function(_yearly_factor, _factor_cases, tolerance=1e-5),
    mistakes=[
        Mistake(
            "males-only",
            _factor_with({".min()": "[0]"}),
            "That is the factor if males always set the number of couples, but they are not always the scarce sex. "
            "If you do compare the sexes, check your count of females.",
        ),
        Mistake(
            "females-only",
            _factor_with({".min()": "[1]"}),
            "That is the factor if females always set the number of couples, but they are not always the scarce sex. "
            "If you do compare the sexes, check your count of males.",
        ),
        Mistake(
            "one-partner",
            _factor_with(_lasting=edited(_lasting, {"(m * f)": "f"})),
            "Your couples last as long as the female lives. Both partners have to survive.",
        ),
        Mistake(
            "three-years",
            _factor_with(_recruits=edited(_recruits, {"m[:4]": "m[:3]", "f[:4]": "f[:3]"})),
            "Your calves face only three years of deaths. They must survive into age 4 to pair.",
        ),
        Mistake(
            "one-year-only",
            _factor_with(_lasting=edited(_lasting, {"np.cumprod": "np.array"})),
            "Your l_j covers one year. A couple must last through every year from age 4 to j.",
        ),
        Mistake(
            "per-generation",
            lambda male, female: _euler_lotka(1, male, female),
            "That is the net reproductive rate, for a generation. We want the factor for a year.",
        ),
        Mistake(
            "one-year-late",
            _factor_with({"**ages": "**(ages + 1)"}),
            "Your generations are a year too long. A calf of year t is aged j in year t + j.",
        ),
        Mistake(
            "rate",
            lambda male, female: np.log(_yearly_factor(male, female)),
            "That is the growth rate, the logarithm of the factor that we want.",
        ),
        Mistake(
            "short-breeding",
            _factor_with({"factor**ages": "factor**ages * (ages < 8)"}),
            "Your eight-year-olds have no calves. Does a range or a slice stop one short?",
        ),
    ],
    facts=[
        Fact("The factor should lie between 0.3 and 2.", lambda factor, at: 0.3 < factor() < 2),
        Fact(
            "The factor should make the right side of the Euler-Lotka equation equal to 1.",
            lambda factor, at: (_euler_lotka(factor(), at.male, at.female), 1),
        ),
    ],
    hints=[
        "Follow one calf's share of sons, and of daughters, through ages 1 to 4. The smaller result is s.",
        "l_4 = 1, and each later l is the one before times the chance that both partners survive into that age.",
        "The sum falls as R rises, so there is one positive root. scipy.optimize.brentq finds it in (0.3, 2).",
    ],
    praise="On Cellier's tables it gives the dominant eigenvalue of the Leslie matrix, without any matrix.",
)

break_even = Exercise(
    "break_even",
    KeepsItsArrays(_break_even, _rescue_cases, tolerance=1e-5),
    mistakes=[
        Mistake(
            "males-only",
            edited(_break_even, {"enough.min()": "enough[0]"}),
            "Your q supplies enough males, but sometimes too few females. Both must suffice. If you work out a q for "
            "each sex, check the females'.",
        ),
        Mistake(
            "females-only",
            edited(_break_even, {"enough.min()": "enough[1]"}),
            "Your q supplies enough females, but sometimes too few males. Both must suffice. If you work out a q for "
            "each sex, check the males'.",
        ),
        Mistake(
            "whole-percentages",
            _search_with(lambda deaths, q: _rescued(deaths, q).astype(int)),
            "Your new mortalities are cut down to whole numbers. Are they in an integer array? "
            "Copy the tables with .astype(float).",
        ),
        Mistake(
            "every-age",
            _search_with(lambda deaths, q: q * deaths),
            "Your q lowers the mortality at every age. The rangers save only the calves, at age 1.",
        ),
        Mistake(
            "share-saved",
            lambda male, female: 1 - _break_even(male, female),
            "That is the share of the deaths that must be prevented. We want the share that remains.",
        ),
    ],
    facts=[
        Fact("The factor q should lie between 0 and 1.", lambda q, at: 0 <= q() <= 1),
        Fact(
            "With that q, the rescued herd's net reproductive rate should be 1.",
            lambda q, at: (_euler_lotka(1, _rescued(at.male, q()), _rescued(at.female, q())), 1),
        ),
    ],
    hints=[
        "Put R = 1 in the Euler-Lotka equation. It tells you what s has to be.",
        "Find the q that supplies just enough males, and the q that supplies just enough females. Both must suffice.",
        "If you search numerically instead, copy the tables as floats: an integer array would cut off q*male[0].",
    ],
    praise="Try it on MALE_DEATHS and FEMALE_DEATHS, and compare with what the widget showed.",
)

lesson = Lesson(
    "16-lakes-and-antelopes",
    leslie_matrix,
    stable_ages,
    age_plot,
    yearly_factor,
    break_even,
    grow_older,
    next_year,
    fitted_rate,
    total_energy,
    mean_stocks,
    response,
    periodic_state,
)
