"""What the loops find already defined when they are compiled for a model."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

_F = TypeVar("_F")
State = tuple[float, ...]

SIZE: int  # the number of variables
HAS_FLOOR: bool
ESSENTIAL: int  # the index of the species that the others cannot outlive, or -1

def entry(signature: str) -> Callable[[_F], _F]:
    """Mark a function that Python calls, with its signature in numba's types."""

def state_of(row: np.ndarray) -> State: ...
def parameters_of(row: np.ndarray) -> State: ...
def step(x: State, k: State) -> State:
    """Return the next state, with the floor applied."""

def jacobian(x: State, k: State, new: State) -> State:
    """Return the Jacobian at `x`, row after row. A species that the floor removed from `new` has a row of zeros."""

# Only in a sweep, from `generate_lanes.py`. These are the columns of a cell's row, after its state and parameters:
STARTS: tuple[int, ...]  # where each tangent object begins: a vector, then for the second exponent an area
LENGTHS: tuple[int, ...]
SUMS: int  # the running sums of the expressions that are averaged
LOGS: int  # for each tangent object, the power of 2 that has been divided out of it
MOVING: int  # all the columns up to here are copied into a lane
ANCHOR: int  # an earlier state, to recognise a repeat by
CYCLE: int  # the steps after which the state repeats exactly; 0 if unknown, and -1 if too many to be of use
FATE: int
RISK: int  # in a lane only: reaches ESCAPE if the orbit may have ended
LANE_WIDTH: int
HAS_INTERIOR: bool  # whether the model has the `interior_` steps

def carry_tangents(row: np.ndarray, x: State, k: State, new: State) -> None:
    """Carry a row's tangent objects and sums over one step."""

# Each of these acts on the first `count` lanes, and does so `steps` times.

def prepare(lanes: np.ndarray, count: int, steps: int) -> None:
    """Work out the terms that depend on parameters alone."""

def step_states(lanes: np.ndarray, count: int, steps: int) -> None:
    """Step the state, and add its new size to RISK."""

def step_tangents(lanes: np.ndarray, count: int, steps: int) -> None:
    """The same, with the tangent objects and the sums."""

def interior_states(lanes: np.ndarray, count: int, steps: int) -> bool:
    """Step the state with no floor and no RISK. Return whether that was valid: no species was ever rare or huge."""

def interior_tangents(lanes: np.ndarray, count: int, steps: int) -> bool:
    """The same, with the tangent objects and the sums."""

# Only for a flow.

PER_CAPITA: tuple[bool, ...]
HAS_COMPARTMENTS: bool
SIPHONS: tuple[bool, ...]  # row by row, the compartments with which each variable becomes rare
IMMIGRATES: tuple[bool, ...]  # whether a species may arrive later, even if all are gone
INTEGRALS: int  # 2 if a mean is wanted: its integral, and the time for which it had no value. Otherwise 0.
PARAMETERS: int  # how many there are. In `k`, each switch's branch follows them.
SWITCHES: int
HAS_SURFACES: bool  # whether any switch depends on the state
IS_TIMED: tuple[bool, ...]  # whether each depends on the time alone
IS_FLOOR: tuple[bool, ...]  # whether its branch is the floor of its switching function, and not the sign

def switching(j: int, x: State, k: np.ndarray, t: float) -> float:
    """Return the value of a switching function."""

def normal(j: int, x: State, k: np.ndarray, t: float) -> State:
    """Return its derivatives by each variable, and then by the time."""

def normal_rate(j: int, x: State, v: np.ndarray, k: np.ndarray, t: float) -> State:
    """Return the rate of change of `normal`, when the state has the velocity `v`."""

def coordinates(y: np.ndarray, mode: np.ndarray) -> State:
    """Return the state that the solver's values `y` stand for."""

def populations(y: np.ndarray, mode: np.ndarray) -> State:
    """Return the same, but with a floor never quite 0, since a rate may divide by a population."""

def rates(x: State, k: np.ndarray, t: float) -> State:
    """Return each variable's rate of change, divided by the variable itself where it is PER_CAPITA.

    Any expression that is being averaged comes last.
    """

def rate_slopes(x: State, k: np.ndarray, t: float) -> State:
    """Return the Jacobian of `rates`, row by row."""
