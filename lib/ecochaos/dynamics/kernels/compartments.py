"""Finds which of a flow's variables can be followed however rare they become. An outbreak grows from those digits.

One that is a factor of its own rate is followed by its logarithm. Compartments that feed one another, as the exposed
and the infectious do, are not, but they become rare together. Their errors are measured against the largest of them.
"""

from itertools import chain

import sympy as sp

from ecochaos.dynamics.kernels.generate_switches import TIME
from ecochaos.dynamics.symbolic import MOST_TERMS, count_terms

Inflows = list[frozenset[int]]  # for each inflow, the variables that are factors of it
_MOST_TRIES = 2000


def per_capita(rate: sp.Expr, species: sp.Symbol) -> sp.Expr | None:
    """Return rate/species if the species is a factor of its rate, so that it can never reach zero. Otherwise None."""

    def divide(expr: sp.Expr) -> sp.Expr | None:
        if expr.is_zero:
            return expr
        if isinstance(expr, sp.Piecewise):
            pieces = [(divide(value), condition) for value, condition in expr.args]
            return None if any(value is None for value, _ in pieces) else sp.Piecewise(*pieces)
        if expr.is_Add:
            terms = list(map(divide, expr.args))
            return None if None in terms else sp.Add(*terms)
        if expr.is_Mul:
            for i, factor in enumerate(expr.args):
                if (rest := divide(factor)) is not None:
                    return sp.Mul(*expr.args[:i], rest, *expr.args[i + 1 :])
        base, power = expr.as_base_exp()
        return species ** (power - 1) if base == species and (power - 1).is_negative is not True else None

    if rate.is_zero or (result := divide(rate)) is None:
        return None
    # x*(a - h/x) only looks the part. An exponential or a logarithm, as in Gompertz's law, is no such pole.
    plain = result.xreplace({call: sp.Dummy() for call in result.atoms(sp.exp, sp.log)})
    return None if plain.subs(species, 0).has(sp.zoo, sp.nan) else result


def siphons(rates: list[sp.Expr], symbols: list[sp.Symbol]) -> list[frozenset[int]]:
    """Return for each variable the smallest loop of compartments that holds it and that nothing else can fill.

    A trickle from outside is allowed if it is constant between switches. The set is empty if none is found.
    """
    inflows = {i: _inflows(rate, symbols[i], symbols) for i, rate in enumerate(rates)}
    inflows = {i: None if per_capita(rates[i], symbols[i]) is not None else found for i, found in inflows.items()}

    def smallest(first: int) -> frozenset[int]:
        candidates = [frozenset([first])]
        for group in candidates:  # breadth first
            if len(candidates) > _MOST_TRIES or any(inflows[i] is None for i in group):
                continue
            feeds = [factors for i in sorted(group) for factors in inflows[i] or ()]
            if outside := next((factors for factors in feeds if not factors & group), None):
                candidates += [group | {i} for i in sorted(outside)]
            elif len(group) == 1 or any(first in factors for factors in feeds):
                return group
        return frozenset()

    return list(map(smallest, range(len(symbols))))


def _inflows(rate: sp.Expr, species: sp.Symbol, symbols: list[sp.Symbol]) -> Inflows | None:
    """Return None unless every term is a constant gain, or is plainly in proportion to some variable."""

    def of(term: sp.Expr) -> Inflows | None:
        if per_capita(term, species) is not None:
            return []
        if not term.has(*symbols, TIME):
            return None if term.could_extract_minus_sign() else []
        sums = (part for total in term.atoms(sp.Add) for part in total.atoms(sp.Function))
        if sp.Tuple(*sums, *term.atoms(sp.log)).has(*symbols):  # 1 - exp(-x) and log(1 + x) lose a small x's digits
            return None
        if factors := frozenset(i for i, x in enumerate(symbols) if term.has(x) and per_capita(term, x) is not None):
            return [factors]
        opened = sp.expand_mul(term, deep=False) if count_terms(term) <= MOST_TERMS else term
        return of_each(opened) if opened.is_Add else None

    def of_each(total: sp.Expr) -> Inflows | None:
        parts = list(map(of, sp.Add.make_args(total)))
        return None if None in parts else list(chain.from_iterable(filter(None, parts)))

    return of_each(rate) if rate.has(species) else None
