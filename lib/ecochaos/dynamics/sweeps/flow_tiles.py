"""One worker's share of a flow's sweep. Each cell is an orbit of its own, measured as `lyapunov` measures one."""

import math
from concurrent.futures import CancelledError
from types import ModuleType

import numpy as np

from ecochaos.dynamics import kernels
from ecochaos.dynamics.exponents import BATCHES
from ecochaos.dynamics.flows.exponents import measure
from ecochaos.dynamics.flows.regimes import classify, survivors
from ecochaos.dynamics.flows.solution import Accuracy, Solution, Stalled
from ecochaos.dynamics.regimes import Outcome, Regime
from ecochaos.dynamics.sweeps.plan import Fields, FlowPlan
from ecochaos.dynamics.sweeps.tiles import Watch


def load_flow_kernel(plan: FlowPlan) -> ModuleType:
    """Return the compiled code that a plan needs."""
    return kernels.load_flow(plan.model, True, plan.mean)


def compute_flow_tile(plan: FlowPlan, cells: np.ndarray, watch: Watch) -> Fields:
    """Return the fields of some of a plan's cells."""
    kernel, size, total = load_flow_kernel(plan), len(plan.model.variables), plan.transient + plan.time
    accuracy, marks = Accuracy(plan.tolerance, plan.max_step or math.inf), np.linspace(0, plan.time, 2 * BATCHES + 1)
    fields = plan.blank(len(cells))
    fields["period"][:] = 0

    def report(gained: float) -> None:
        watch.share_done += gained / total / len(cells)
        if watch.stop.is_set():
            raise CancelledError

    for cell, row in enumerate(plan.rows(cells).tolist()):
        watch.share_done = cell / len(cells)
        solution = Solution(plan.model, kernel, row[:size], row[size:], accuracy, total)
        try:
            states, growth, integrals = measure(solution, plan.transient, marks, size if plan.second else 1, report)
        except Stalled:
            solution.outcome, fields["stalled"][cell] = Outcome.DIVERGED, True
        if solution.outcome:
            fields["regime"][cell] = Regime[solution.outcome.name]
            fields["final"][cell] = 0 if solution.outcome == Outcome.EXTINCT else math.nan
            continue
        stretch, batches = growth.sum(axis=0), growth[::2, 0] + growth[1::2, 0]
        scatter = batches - stretch[0] / BATCHES if stretch[0] > -math.inf else np.zeros(1)
        error = math.sqrt(scatter @ scatter * BATCHES / (BATCHES - 1))
        regime, period, _ = classify(solution, states, stretch[0], error)
        fields["regime"][cell] = regime
        if regime != Regime.DIVERGED:
            fields["exponent"][cell], fields["period"][cell] = stretch[0] / plan.time, period
            fields["alive"][cell], fields["final"][cell] = survivors(solution, states), solution.decode(solution.y)
            if plan.second:
                fields["second"][cell] = stretch[1] / plan.time
            if plan.mean and abs(integrals[1]) < 1e-6 * plan.time:
                fields["mean"][cell] = integrals[0] / plan.time
    return fields
