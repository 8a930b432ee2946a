"""The evolution project: competitors with mutation and extinction, after Cellier's section 10.5 and problem R10.1.

A community is a table with a row for each line of descent: its trait, then its density.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import sympy as sp
from scipy.integrate import odeint

from ecochaos.checking import (
    Exercise,
    Fact,
    Formula,
    Function,
    Inputs,
    Integrated,
    Lesson,
    Mistake,
    Property,
    Wrong,
    edited,
    read_numbers,
)

z, sigma = sp.symbols("z sigma")

FOUNDERS = FLOOR = 0.001
START, WIDTH, JUMP, EPOCH, EPOCHS = [[1.5, 0.1]], 0.5, 0.1, 100, 200
TOLERANCE, RELATIVE = 1e-7, 1e-5
LEAST_VARIANCE = 0.35  # forty seeds ended with a mean of 0.59 and a standard deviation of 0.035
MOST_NOVELTY = 1.5  # fourteen seeds gave a mean of 0.67 and a standard deviation of 0.11

History = Sequence[np.ndarray]


def _community(rng: np.random.Generator, lines: int) -> np.ndarray:
    traits = rng.permutation(np.linspace(-1.2, 1.2, lines) + rng.uniform(-0.2, 0.2, lines))
    return np.column_stack([traits, rng.uniform(0.02, 0.6, lines)]).round(3)


def _food(trait: Any) -> Any:
    return np.exp(-(trait**2) / 2)


def _overlap(trait: Any, rival: Any, sigma: float) -> Any:
    return np.exp(-((trait - rival) ** 2) / (2 * sigma**2))


def _fitness(mutant: float, community: np.ndarray, sigma: float) -> float:
    traits, densities = community.T
    return float(1 - _overlap(mutant, traits, sigma) @ densities / _food(mutant))


def _fitness_cases(rng: np.random.Generator) -> list[Inputs]:
    return [
        {
            "mutant": round(rng.uniform(-1.5, 1.5), 3),
            "community": _community(rng, lines),
            "sigma": round(rng.uniform(0.4, 0.9), 2),
        }
        for lines in (3, 1, 2, 5)
    ]


def _live(community: np.ndarray, sigma: float, time: float) -> np.ndarray:
    traits, densities = community.T
    overlaps, food = _overlap(traits[:, None], traits, sigma), _food(traits)

    def rates(x: np.ndarray, _: float) -> np.ndarray:
        return np.asarray(x * (1 - overlaps @ x / food))

    run = odeint(rates, densities, (0, time), rtol=1e-10, atol=1e-13, mxstep=10_000)
    return np.column_stack([traits, run[-1]])


def _live_cases(rng: np.random.Generator) -> list[Inputs]:
    return [
        {"community": _community(rng, lines), "sigma": round(rng.uniform(0.4, 0.9), 2), "time": time}
        for lines, time in [(3, 2.5), (1, 4), (5, 5), (4, 6)]
    ]


def _cull(community: np.ndarray, floor: float) -> np.ndarray:
    return np.asarray(community[community[:, 1] >= floor])


def _cull_cases(rng: np.random.Generator) -> list[Inputs]:
    found: list[Inputs] = []
    for multiples in ([40, 0.5, 0.2, 3], [1, 900, 0.9, 1.1], [5, 7], [0.1, 0.6]):
        floor, community = int(rng.integers(1, 10)) / 1000, _community(rng, len(multiples))
        community[:, 1] = floor * np.array(multiples)
        found.append({"community": community, "floor": floor})
    return found


def _mutate(community: np.ndarray, u: float, jump: float) -> np.ndarray:
    traits, densities = community.T
    ends = densities.cumsum() / densities.sum()
    parent = np.searchsorted(ends, u)
    return np.vstack([community, [traits[parent] + jump, FOUNDERS]])


def _column(community: np.ndarray, index: int) -> np.ndarray:
    """Return a column of an answer, even if it has one row or none."""
    return community.reshape(-1, 2)[:, index]


def _mutate_cases(rng: np.random.Generator) -> list[Inputs]:
    """Aim inside each line's share in turn, so that rounding cannot change the parent."""
    found: list[Inputs] = []
    for shares in ([0.7, 0.1, 0.2], [1.0], [0.05, 0.1, 0.25, 0.6]):
        community = _community(rng, len(shares))
        community[:, 1] = np.array(shares) * rng.choice([0.4, 0.6, 1.6, 2.0])
        for edge, share in zip(np.cumsum(shares), shares, strict=True):
            u = round(float(edge - share * rng.uniform(0.1, 0.9)), 3)
            found.append({"community": community, "u": u, "jump": round(rng.uniform(-0.2, 0.2), 3)})
    return found


def _read_history(answer: Any) -> History:
    wanted = f"Your history should be a list of {EPOCHS + 1} communities, each a table of traits and densities"
    tables = []
    try:
        for community in answer:
            tables.append(read_numbers(community, (len(community), 2)))
    except (TypeError, Wrong):
        fault = f"At index {len(tables)} it has no such table, of finite numbers in two columns"
        raise Wrong(f"{wanted}. {fault}.", "wrong-shape") from None
    if len(tables) != EPOCHS + 1:
        raise Wrong(f"{wanted}, with the start first. Yours has {len(tables)}.", "wrong-shape")
    for index, table in enumerate(tables):
        if not table.size:
            raise Wrong(f"{wanted}. The one at index {index} is empty.", "wrong-shape")
    return tables


def _newcomers(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    return np.setdiff1d(after[:, 0], before[:, 0])


def _novelty(history: History) -> float:
    """Sum the squared distance from each surviving mutant to the nearest trait that was there before it."""
    gaps = [
        np.abs(before[:, 0] - new).min() for before, after in pairwise(history) for new in _newcomers(before, after)
    ]
    return float(np.square(gaps).sum())


def _keeps_the_rare(history: History) -> bool:
    return any((community[:, 1] < FLOOR).any() for community in history)


def _never_mutates(history: History) -> bool:
    return not any(_newcomers(*pair).size for pair in pairwise(history))


def _check_epoch(number: int, before: np.ndarray, after: np.ndarray) -> float:
    """Replay an epoch, and return its largest error as a multiple of the error that milestone 3 allows.

    An epoch whose mutant died cannot be replayed, since that trait is not on record.
    """
    if len(np.unique(after[:, 0])) < len(after):
        raise Wrong(
            f"Two lines in history[{number}] have just the same trait. Does each epoch draw a new jump, from a "
            "generator that is made once, before the loop?",
            "repeated-jumps",
        )
    new = _newcomers(before, after)
    if len(new) > 1:
        raise Wrong(
            f"Epoch {number} has {len(new)} new traits. Only one mutant appears, and old traits never change.",
            "several-mutants",
        )
    if not len(new):
        return 0
    if np.abs(before[:, 0] - new).min() > 7 * JUMP:
        raise Wrong(f"The mutant of epoch {number} is too far from every line that could be its parent.", "long-jumps")
    traits, expected = _live(np.vstack([before, [new[0], FOUNDERS]]), WIDTH, EPOCH).T
    recorded = (traits[:, None] == after[:, 0]) @ after[:, 1]
    agrees = np.where(recorded > 0, np.isclose(recorded, expected, rtol=0.02, atol=0), expected < 1.02 * FLOOR)
    if not agrees.all():
        line = agrees.argmin()
        found = f"has the density {recorded[line]:.4g}" if recorded[line] else "is missing"
        raise Wrong(
            f"In history[{number}], the line with trait {traits[line]:.4g} {found}, but competition from the "
            f"community before leads to {expected[line]:.4g}. Check sigma, the epoch's length, the order of its "
            "three steps, the floor, and your solver's tolerances.",
            "wrong-densities",
        )
    errors = np.abs(recorded - expected) / (TOLERANCE + RELATIVE * expected)
    return float(errors[recorded > 0].max())


def _check_history(answer: Any) -> None:
    history = _read_history(answer)
    if history[0].shape != (1, 2) or not np.allclose(history[0], START):
        raise Wrong(f"Your first community should be the start, {START}. Did a later step change it in place?", "start")
    if _keeps_the_rare(history) or _never_mutates(history):
        raise Wrong("Your run needs both mutation and extinction.")
    errors = [_check_epoch(number, *pair) for number, pair in enumerate(pairwise(history), 1)]
    if _novelty(history) > MOST_NOVELTY:
        raise Wrong(
            f"Your mutants land too far from their parents. The jumps' standard deviation should be {JUMP}.",
            "long-jumps",
        )
    traits, densities = history[-1].T
    mean = np.average(traits, weights=densities)
    if (variance := np.average((traits - mean) ** 2, weights=densities)) < LEAST_VARIANCE:
        raise Wrong(
            f"Your final traits have a variance of only {variance:.2g}, well below that of a typical run. "
            "Check the size of the jumps, and that each epoch draws new random numbers from one generator.",
            "no-spread",
        )
    if max(errors) > 2:  # a solver that just passes milestone 3 can err a little more over a whole epoch
        raise Wrong(
            f"A density in history[{np.argmax(errors) + 1}] is off by {max(errors):.1f} times the error that "
            "milestone 3 allows. Do you use rtol=1e-8 and atol=1e-10, and record the communities unrounded?",
            "loose-tolerance",
        )


RIVALS_FOOD = "You divide by each rival's food supply. What counts is the supply of the line that is growing."
UNSQUARED = "Your overlap has the wrong width. Its denominator holds the square of sigma."

invasion_fitness = Exercise(
    "invasion_fitness",
    Function(_fitness, _fitness_cases),
    mistakes=[
        Mistake(
            "rivals-food", edited(_fitness, {"densities / _food(mutant)": "(densities / _food(traits))"}), RIVALS_FOOD
        ),
        Mistake("unsquared", lambda mutant, community, sigma: _fitness(mutant, community, sigma**0.5), UNSQUARED),
        Mistake(
            "pressure-only",
            lambda *arguments: 1 - _fitness(*arguments),
            "That is what competition takes away. A mutant with no rivals should grow, at the rate 1.",
        ),
        Mistake(
            "spare-food",
            lambda mutant, community, sigma: _food(mutant) * _fitness(mutant, community, sigma),
            "That is the food left over. It has the right sign, but the growth rate is its share of the supply.",
        ),
        Mistake(
            "no-food",
            edited(_fitness, {" / _food(mutant)": ""}),
            "Your mutant has the same food supply whatever its beak. Where does K belong?",
        ),
        Mistake(
            "first-line-only",
            lambda mutant, community, sigma: _fitness(mutant, community[:1], sigma),
            "Only the first line competes with your mutant. Is your return inside the loop?",
        ),
        Mistake(
            "no-brackets",
            lambda mutant, community, sigma: _fitness(mutant, community, 1 / sigma),
            "You multiply by sigma**2, where you should divide. Are there brackets round 2*sigma**2?",
        ),
        Mistake(
            "swapped-columns",
            lambda mutant, community, sigma: _fitness(mutant, community[:, ::-1], sigma),
            "You have exchanged the columns. Each row holds the trait first, and then the density.",
        ),
    ],
    facts=[
        Fact(
            "If every resident's density is made 0, the mutant should grow at the rate 1.",
            lambda fitness, at: (fitness(community=at.community * [1, 0]), 1),
        ),
        Fact(
            "Against one resident with the mutant's own trait, at its carrying capacity, the fitness should be 0.",
            lambda fitness, at: (fitness(community=np.array([[at.mutant, _food(at.mutant)]])), 0),
        ),
    ],
    hints=[
        "Write the growth equation for the mutant, divide by its density, and let that density tend to zero.",
        "`traits, densities = community.T` gives the columns. Only the residents remain in the sum.",
    ],
    praise="At an equilibrium, a mutant that is just like a resident has an invasion fitness of zero.",
)

landscape = Exercise(
    "landscape",
    Formula(
        [-z, 1 / sigma**2 - 1], {"z": (-2, 2), "sigma": (0.3, 2)}, labels=("the selection gradient", "the curvature")
    ),
    mistakes=[
        Mistake(
            "wrong-way",
            [z, 1 - 1 / sigma**2],
            "Both signs are reversed, so your mutants gain by moving away from the food. Does your fitness subtract "
            "the competition from 1, and not the other way round?",
        ),
        Mistake(
            "curvature-anywhere",
            [-z, 1 / sigma**2 - 1 - z**2],
            "That is the curvature for any resident. We want it at the singular strategy.",
        ),
        Mistake(
            "unit-resident",
            [-z * sp.exp(z**2 / 2), 1 / sigma**2 - 1],
            "Your resident has density 1. At what density does a lone line with trait z stop growing?",
        ),
    ],
    facts=[
        Fact(
            "The model is symmetric about the trait 0, so the selection gradients at z and at -z should add up to 0.",
            lambda pair, at: (pair()[0] + pair(z=-at.z)[0], 0),
        ),
        Fact(
            "The curvature belongs to the singular strategy alone, so it should stay the same when z changes.",
            lambda pair, at: np.isclose(pair()[1], pair(z=at.z / 2)[1]),
        ),
    ],
    hints=[
        "A lone line is logistic, and its overlap with itself is 1. Use its equilibrium density in the fitness.",
        "Use sp.diff with respect to m, and only afterwards substitute m = z.",
    ],
    praise="The direction of evolution does not depend on sigma, but what happens on arrival does.",
)

live = Exercise(
    "live",
    Integrated(_live, _live_cases, relative=RELATIVE, tolerance=TOLERANCE, labels=("trait", "density")),
    mistakes=[
        Mistake("rivals-food", edited(_live, {"x / food": "(x / food)"}), RIVALS_FOOD),
        Mistake("unsquared", lambda community, sigma, time: _live(community, sigma**0.5, time), UNSQUARED),
        Mistake(
            "no-self",
            edited(_live, {"overlaps @ x": "(overlaps @ x - x)"}),
            "Your lines do not compete with themselves, so a lone one grows for ever. The sum includes j = i.",
        ),
        Mistake(
            "densities-only",
            lambda *arguments: _live(*arguments)[:, 1],
            "Those are the right densities. Return a whole community, with the traits in its first column.",
        ),
    ],
    facts=[
        Fact(
            "The first column should hold the same traits as before, in the same order.",
            lambda after, at: (_column(after(), 0), at.community[:, 0]),
        ),
        Fact(
            "If the community is made one line of trait 1 at its carrying capacity, its density should not change.",
            lambda after, at: (after(community=np.array([[1.0, _food(1.0)]]))[1], _food(1.0)),
        ),
    ],
    hints=[
        "Traits are fixed during an epoch, so build the matrix once. traits[:, None] - traits holds every difference.",
        "With row i of the overlaps divided by K(z_i), the rates are x * (1 - matrix @ x).",
        "np.column_stack([traits, result.y[:, -1]]) puts the community together again.",
    ],
    praise="The same code serves for one line or a hundred, so the model can gain and lose equations.",
)

cull = Exercise(
    "cull",
    Function(_cull, _cull_cases, unordered=True),
    mistakes=[
        Mistake(
            "zeroed",
            lambda community, floor: np.column_stack([community[:, 0], community[:, 1] * (community[:, 1] >= floor)]),
            "You set the density to zero but keep the row, so the equations would pile up. Remove it.",
        ),
        Mistake(
            "strict",
            lambda community, floor: community[community[:, 1] > floor],
            "You remove a line that is exactly at the floor. Only those below it die.",
        ),
        Mistake(
            "by-trait",
            lambda community, floor: community[community[:, 0] >= floor],
            "You compare the traits with the floor. The densities are in the second column.",
        ),
    ],
    facts=[
        Fact(
            "The result should hold only densities that are at least the floor.",
            lambda left, at: _column(left(), 1) >= at.floor,
        ),
        Fact(
            "With a floor of 0 no line dies, so the total density should not change.",
            lambda left, at: (_column(left(floor=0.0), 1).sum(), at.community[:, 1].sum()),
        ),
    ],
    hints=["Comparing a column with a number gives a True or False for each row.", "table[mask] keeps the True rows."],
    praise="The rule never looks at a trait. Who is fit depends on who else is there.",
)

mutate = Exercise(
    "mutate",
    Function(_mutate, _mutate_cases, unordered=True),
    mistakes=[
        Mistake(
            "equal-chances",
            edited(_mutate, {"np.searchsorted(ends, u)": "int(np.ceil(u * len(traits))) - 1"}),
            "You give every line the same chance, but a common line has more births in which to mutate.",
        ),
        Mistake(
            "commonest",
            edited(_mutate, {"np.searchsorted(ends, u)": "densities.argmax()"}),
            "Your parent is always the commonest line. Let u choose, so that rare lines get their turn.",
        ),
        Mistake(
            "no-inheritance",
            edited(_mutate, {"traits[parent] + jump": "jump"}),
            "Your mutant's trait is the jump itself. It should inherit from its parent too.",
        ),
    ],
    facts=[
        Fact(
            "A mutation should add 0.001 to the total density.",
            lambda after, at: (_column(after(), 1).sum() - at.community[:, 1].sum(), FOUNDERS),
        ),
        Fact(
            "If u is made very small, the result should have a line whose trait is the first row's plus the jump.",
            lambda after, at: np.isclose(_column(after(u=1e-6), 0), at.community[0, 0] + at.jump).any(),
        ),
        Fact(
            "If u is made almost 1, the result should have a line whose trait is the last row's plus the jump.",
            lambda after, at: np.isclose(_column(after(u=1 - 1e-6), 0), at.community[-1, 0] + at.jump).any(),
        ),
    ],
    hints=[
        "np.cumsum(densities) / densities.sum() gives the right-hand end of each line's piece.",
        "np.searchsorted finds the piece that holds u, and np.vstack adds a row.",
    ],
    praise="The random numbers are arguments, so the function itself can be tested exactly.",
)

history = Exercise(
    "history",
    Property(_check_history),
    mistakes=[
        Mistake(
            "no-extinction",
            lambda answer: _keeps_the_rare(_read_history(answer)),
            "Some of your recorded lines are below the floor. Cull at the end of each epoch, and record after that.",
        ),
        Mistake(
            "no-mutation",
            lambda answer: _never_mutates(_read_history(answer)),
            "No new trait ever appears in your run. Do you keep the community that each step returns?",
        ),
    ],
    hints=[
        "Make one generator before the loop. In each epoch, u is rng.random() and the jump is rng.normal(0, 0.1).",
        "Begin with history = [community]. In each epoch mutate, live and cull, and then append the result.",
    ],
    praise="Nothing in your code says how many kinds of bird there should be, or where.",
)

lesson = Lesson("project-evolution", invasion_fitness, landscape, live, cull, mutate, history)
