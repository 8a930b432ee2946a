"""Turns a flow's equations into the Python source of its functions in `generated.pyi`."""

import sympy as sp

from ecochaos.dynamics.formulas import Formula, derivative
from ecochaos.dynamics.kernels.compartments import per_capita, siphons
from ecochaos.dynamics.kernels.generate import as_tuple, code, local_names, with_shared_calls
from ecochaos.dynamics.kernels.generate_switches import TIME, Switches
from ecochaos.dynamics.systems import System


def flow_source(model: System, mean: str | None = None) -> str:
    """Return the source of a flow's functions, with the expression whose `mean` is wanted, if there is one."""
    switches, symbols = Switches(model.variables), list(map(sp.Symbol, model.variables))
    formulas = list(map(switches.freeze, model._formulas))
    averaged = [switches.freeze(Formula(mean))] if mean else []
    switches.add_breakpoints([formula.expr for formula in formulas + averaged])
    names = local_names(model) | {"t": "t"}
    names |= {branch.name: f"k[{i}]" for i, branch in enumerate(switches.branches.values(), len(model.parameters))}

    shares = [per_capita(formula.expr, symbol) for formula, symbol in zip(formulas, symbols, strict=True)]
    rates = [whole if share is None else Formula(share) for whole, share in zip(formulas, shares, strict=True)]
    shared, slopes = with_shared_calls((derivative(rate.expr, symbol) for rate in rates for symbol in symbols), names)
    groups = siphons([formula.expr for formula in formulas], symbols)

    def decoded(floored: bool) -> str:
        def one(i: int) -> str:
            plain = f"Max(y[{i}], {1e-200 if groups[i] else 1e-100})" if floored else f"y[{i}]"
            return plain if shares[i] is None else f"exp(Max(y[{i}], -460.0)) if mode[{i}] >= LOG else {plain}"

        return as_tuple(map(one, range(len(symbols))))

    return f"""
SIZE = {len(symbols)}
HAS_FLOOR = {model.floor is not None}
PER_CAPITA = {tuple(share is not None for share in shares)}
HAS_COMPARTMENTS = {any(groups)}
SIPHONS = {tuple(j in group for group in groups for j in range(len(symbols)))}
IMMIGRATES = {tuple(model.floor is not None and _immigrates(formula.expr, symbols) for formula in model._formulas)}
INTEGRALS = {2 * len(averaged)}
PARAMETERS = {len(model.parameters)}

def coordinates(y, mode):
    return {decoded(False)}

def populations(y, mode):
    return {decoded(model.floor is not None)}

def rates(x, k, t):
    return {as_tuple(code(rate.tree, names) for rate in rates + averaged)}

def rate_slopes(x, k, t):
{shared}
    return {as_tuple(slopes)}
{_switch_source(switches, symbols, names)}"""


def _immigrates(rate: sp.Expr, species: list[sp.Symbol]) -> bool:
    """Does a rate still depend on the time when every species is gone?"""
    try:
        return bool(rate.has(TIME) and rate.subs(dict.fromkeys(species, 0)).has(TIME))
    except (TypeError, ValueError, ZeroDivisionError):  # it has no value there
        return False


def _switch_source(switches: Switches, symbols: list[sp.Symbol], names: dict[str, str]) -> str:
    velocity = {sp.Symbol(f"_velocity{i}"): symbol for i, symbol in enumerate(symbols)}
    names = names | {speed.name: f"v[{i}]" for i, speed in enumerate(velocity)}
    timed = tuple(switches.is_timed(switch.function) for switch in switches.branches)

    def write(expr: sp.Expr) -> str:
        return code(Formula(expr).tree, names)

    values, normals, turning = [], [], []
    for j, (function, _) in enumerate(switches.branches):
        values.append(f"if j == {j}: return {write(function)}")
        if not timed[j]:
            normal = [derivative(function, symbol) for symbol in (*symbols, TIME)]
            change = [derivative(n, TIME) + sum(v * derivative(n, x) for v, x in velocity.items()) for n in normal]
            normals.append(f"if j == {j}: return {as_tuple(map(write, normal))}")
            turning.append(f"if j == {j}: return {as_tuple(map(write, change))}")
    zeros, line = as_tuple(["0.0"] * (len(symbols) + 1)), "\n    "
    return f"""
SWITCHES = {len(timed)}
HAS_SURFACES = {not all(timed)}
IS_TIMED = {timed}
IS_FLOOR = {tuple(switch.is_floor for switch in switches.branches)}

def switching(j, x, k, t):
    {line.join([*values, "return 0.0"])}

def normal(j, x, k, t):
    {line.join([*normals, f"return {zeros}"])}

def normal_rate(j, x, v, k, t):
    {line.join([*turning, f"return {zeros}"])}
"""
