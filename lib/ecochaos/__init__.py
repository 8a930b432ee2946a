"""Population maps and flows, written once as equations and run as compiled code.

The names in `__all__`, here and in `ecochaos.models`, `ecochaos.views` and `ecochaos.checking`, are the public ones.
"""

from ecochaos.dynamics.calls import bifurcation, lyapunov, orbit
from ecochaos.dynamics.exponents import Spectrum
from ecochaos.dynamics.orbits import Orbit
from ecochaos.dynamics.regimes import Outcome, Regime
from ecochaos.dynamics.stability import Jury, eigenvalues, jury_conditions, multipliers, routh_hurwitz
from ecochaos.dynamics.steady.branches import branches
from ecochaos.dynamics.steady.states import equilibria, fixed_points
from ecochaos.dynamics.sweeps import Atlas, sweep
from ecochaos.dynamics.systems import Flow, Map

__all__ = [
    "Atlas",
    "Flow",
    "Jury",
    "Map",
    "Orbit",
    "Outcome",
    "Regime",
    "Spectrum",
    "bifurcation",
    "branches",
    "eigenvalues",
    "equilibria",
    "fixed_points",
    "jury_conditions",
    "lyapunov",
    "multipliers",
    "orbit",
    "routh_hurwitz",
    "sweep",
]
