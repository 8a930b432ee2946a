"""What is said of a wrong answer that no exercise lists. The exercises here are made up, and list no mistakes."""

import os
import re
import sys
from types import SimpleNamespace

import numba
import numpy as np
import pytest
import sympy as sp

import ecochaos as ec
from ecochaos.checking import (
    CheckFailed,
    Condition,
    Exercise,
    Fact,
    Formula,
    Function,
    Integrated,
    Lesson,
    Mistake,
    Numbers,
    cases,
    cells,
    diagnosis,
    edited,
    guards,
)
from ecochaos.checking.behaviour import are_alike
from ecochaos.checking.diagnosis import clock, stand_ins
from ecochaos.exercises import predators_and_prey

a, b, n = sp.symbols("a b n")
RATES = {"a": (1.5, 4.0), "b": (0.1, 0.9)}
SET_UP = "import numba, numpy as np, sympy as sp\na, b, n = sp.symbols('a b n')"


def recruits(x0, a, b, steps):
    counts = [x0]
    for _ in range(steps):
        counts.append(a * counts[-1] / (1 + b * counts[-1]))
    return counts


def decay(a, b, time):
    return np.exp(-a * time), np.exp(-b * time)


counted = edited(recruits)  # the same, but not the reference itself, which an answer may not call
LOOP = """
def orbit(x0, a, b, steps):
    x, counts = x0, [x0]
    for i in range(steps):
        x = a*x/(1 + b*x)
        counts.append(x)
    return counts
"""
STARTS = cases(4, x0=(0.1, 0.5), **RATES, steps=range(5, 9))
EXERCISES = [
    Exercise("orbit", Function(recruits, STARTS, rows="year"), hints=[]),
    Exercise("mean", Function(lambda x0, a, b, steps: np.mean(recruits(x0, a, b, steps)), STARTS), hints=[]),
    Exercise(
        "level",
        Formula((a - 1) / b, RATES),
        hints=[],
        facts=[Fact("One year should leave it unchanged.", lambda x, at: (at.a * x() / (1 + at.b * x()), x()))],
    ),
    Exercise("peak", Formula(a / (b + a * b + 1), RATES), hints=[]),
    Exercise("flow", Function(decay, cases(3, **RATES, time=(1, 2)), labels=("u", "v"), relative=1e-4), hints=[]),
    Exercise("share", Formula((a + b) / (a * b + 2), RATES), hints=[]),
    Exercise("pair", Formula([a / b, a - b], RATES, labels=("N", "P")), hints=[]),
    Exercise("grows", Condition((a * b > 1) & (a < 3), RATES), hints=[]),
    Exercise("bounded", Condition(a - 2 * b - 1 / a > 0, RATES), hints=[]),
    Exercise("golden", Numbers((1 + 5**0.5) / 2, tolerance=1e-8), hints=[]),
]


@pytest.fixture(autouse=True)
def time_enough(monkeypatch):
    """So that a busy machine changes nothing. One test below is about the limit itself."""
    monkeypatch.setattr(diagnosis, "SECONDS", 120)


def check(*texts, name=None, **given):
    space = {"__name__": "__main__", "lesson": Lesson("test", *EXERCISES), **given}
    for cell in (SET_UP, *texts):
        exec(cell, space)
    name = name or next(exercise.name for exercise in EXERCISES if exercise.name in space)
    with pytest.raises(CheckFailed) as failure:
        exec(f"lesson.check({name!r})", space)
    failure.value.space = space
    return failure.value


def alone(kind, cell, *mistakes, facts=()):
    """Check a cell that defines `x` against an exercise of its own."""
    return check(cell, name="x", lesson=Lesson("test", Exercise("x", kind, hints=[], mistakes=mistakes, facts=facts)))


@pytest.mark.parametrize(
    ("cell", "kind", "place"),
    [
        ("level = (a + 1)/b", "sign", "`1`"),
        ("level = a - 1/b", "bracket", "`a - 1/b`"),
        ("top = a - 1\nlevel = top*b", "operator", "`top*b`"),
        ("level = (a - 1)/a", "name", "`a`"),
        ("level = (a - 1)/b**2", "power", "`b**2`"),
        ("peak = a/(b + a + 1)", "factor", "`a`"),
        ("peak = a/(b + a*b + 10)", "number", "`10`"),
        ("x = sp.Symbol('x')\nlevel = sp.solve(a/(1 - b*x) - 1, x)[0] + 0", "sign", "`"),
        ("level = 2*a/(2*b)", "term", "`2*a/(2*b)`"),
        ("level = b*(a - 1)*1", "inverse", "`b*(a - 1)*1`"),
        ("level = sp.log((a - 1)/b)", "extra-function", "`sp.log((a - 1)/b)`"),
        ("x = sp.Symbol('x')\nlevel = sp.solve(x*b*b - (a - 1), x)[0]", "factor", "`x*b*b - (a - 1)`"),
        ("x = sp.Symbol('x')\nlevel = sp.solve(sp.Eq(x*b*b, a - 1), x)[0]", "factor", "`sp.Eq(x*b*b, a - 1)`"),
        ("x = sp.Symbol('x')\nlevel = sp.solve(b*x - a - 1, x)[0]", "sign", "of `1`"),
        ("level = ((a - 1)/b).subs(b, 1)", "substitution", "`((a - 1)/b).subs(b, 1)`"),
        ("level = ((a - 1)/b).subs({a: 2})", "substitution", "`((a - 1)/b).subs({a: 2})`"),
        ("bounded = a - b - 1/a > 0", "factor", "`b`"),
        (LOOP.replace("x = a*x/(1 + b*x)", "x = a*x/(1 + b*x) if x < 1 else x"), "extra-test", "`x < 1`"),
        ("pair = [-a/b, a + 7*b]", "sign", "your answer for N right"),
        ("level = 2*(a - 1)/b", "factor", "`2*(a - 1)/b`"),
        ("peak = 4*a/(2*b + 2*a*b + 2)", "constant", "`4*a/(2*b + 2*a*b + 2)`"),
        ("grows = (a*b*b > b*b) & (a < 3)", "factor", "`a*b*b > b*b`"),
        ("grows = (a*b > 1) & (a < 3) & (b > a/4)", "extra-clause", "`b > a/4`"),
        ("pair = [a/b + (a + b) - (a + b), a + b]", "sign", "`b`, within the third `a + b`"),
        ("grows = (a/b > 1) & (a < 3)", "operator", "`a/b`"),
        ("grows = (a*b > 1) | (a < 3)", "operator", "|"),
        (LOOP.replace("(1 + b*x)", "1 + b*x"), "bracket", "`a*x/1 + b*x`"),
        (LOOP.replace("b*x)", "b*x0)"), "name", "`x0`"),
        (LOOP.replace("x = a*x", "x += a*x"), "update", "`x += a*x/(1 + b*x)`"),
        (LOOP.replace("def orbit", "@numba.njit\ndef orbit").replace("1 + b", "1 - b"), "sign", "`b*x`"),
        (LOOP.replace("orbit", "mean").replace("return counts", "return np.sum(counts)"), "function", "np.sum"),
        (LOOP.replace("orbit", "mean").replace("return counts", "return np.mean(counts[1:])"), "index", "counts[1:]"),
        (LOOP.replace("orbit", "mean").replace("(steps)", "(1, steps)")[:-7] + "np.mean(counts)", "range", "range(1"),
        (
            LOOP.replace("orbit", "mean").replace("    return counts", "        return np.mean(counts)"),
            "indentation",
            "`r",
        ),
        ("# größe\nπ = 3; level = (a + 1)/b  # ≠", "sign", "`1`"),
    ],
)
def test_a_slip_is_named_and_placed(cell, kind, place):
    failure = check(cell)
    assert (failure.diagnosis, place in str(failure)) == (f"slip:{kind}", True), failure


@pytest.mark.parametrize("equation", [a * n - b, sp.Eq(a / (1 + b * n), 1), n**2 - a * n + b / 4, a * n * (1 - n) - n])
def test_the_stand_in_for_solve_finds_sympys_roots(equation):
    quick, sure = (
        sorted(float(root.subs({a: 3, b: 0.7})) for root in sympy.solve(equation, n))
        for sympy in (stand_ins.untidy(sp), sp)
    )
    assert quick == pytest.approx(sure)


def test_sympy_solves_only_for_the_edits_that_pass_the_screen(monkeypatch):
    calls, solve = [], sp.solvers.solvers._solve
    monkeypatch.setattr(sp.solvers.solvers, "_solve", lambda *given, **flags: calls.append(1) or solve(*given, **flags))
    assert "`b*n`" in str(check("level = sp.solve(a/(1 - b*n) - 1, n)[0]"))
    assert 0 < len(calls) < 30


def test_only_the_learners_own_words_are_quoted_so_no_fix_is_given():
    for cell in ["level = a - 1/b", "peak = a/(b + a + 1)", LOOP.replace("b*x)", "b*x0)")]:
        finding = check(cell)._for_marking["finding"]
        assert (quoted := re.findall("`(.*?)`", finding)) and all(words in cell for words in quoted)


def test_where_two_places_would_do_both_are_named():
    assert re.search(
        r"either of two places.*`a\*b`.* Or check the sign of `rest`", str(check("rest = a*b\npeak = a/(b - rest + 1)"))
    )


def test_a_factor_too_many_is_weighed_against_a_lost_divisor_before_time_runs_out(monkeypatch):
    monkeypatch.setattr(clock.Clock, "share", lambda self, share: clock.Clock(0 if share == 0.5 else 100))
    message = str(check("top = a*b\nrest = 1/(b + a*b + 1)\npeak = top*rest"))
    assert "`top = a*b`" in message and "`rest = 1/(b + a*b + 1)`" in message


def test_among_many_places_none_is_singled_out():
    message = str(check("one = 1 - a\ntwo = one*2  # doubled\nlevel = two/(2*b)"))
    assert "change of sign would make your answer right, in any of several places" in message
    assert "Check `one = 1 - a`, `two = one*2` and `level = two/(2*b)`." in message


def test_in_code_a_constant_factor_is_weighed_against_its_counterpart():
    angle = Function(lambda a, b: np.arctan2(a / 2, b / 2), cases(4, **RATES))
    message = str(alone(angle, "def x(a, b):\n    up = a + 0\n    across = b/2\n    return np.arctan2(up, across)"))
    assert "`up = a + 0`" in message and "`across = b/2`" in message


def test_a_faulty_name_leads_back_to_its_working():
    assert "`top`, within `share = (top + b)/(a*b + 2)`, and how you worked it out" in str(
        check("top = sp.sin(a)*sp.cos(b) + 3\nshare = (top + b)/(a*b + 2)")
    )


@pytest.mark.parametrize(
    ("reference", "cell"),
    [
        (a - b**2, "x = (a - b)**2"),
        (1 - (a * b) ** 2, "x = (1 - a*b)**2"),
        (2 - 2 / a - b, "x = 1 - 1/a - b"),
        (sp.exp(1 / a) + b / a, "x = sp.exp(a) + b*a"),
    ],
)
def test_an_edit_that_could_work_only_by_luck_is_no_repair(reference, cell):
    assert not re.search("brackets|wherever", str(alone(Formula(reference, RATES), cell)))


def test_a_listed_symptom_gains_the_place_of_its_cause():
    always_zero = Mistake("zero", lambda a, b: 0, "You always return 0. Do you round?")
    failure = alone(Function(lambda a, b: b / a, cases(4, **RATES)), "def x(a, b):\n    return b//a", always_zero)
    assert failure.diagnosis == "zero"
    assert str(failure).endswith("Do you round? One small change would mend yours, at `b//a`, within `return b//a`.")


def test_an_inequality_that_always_holds_is_not_just_called_missing():
    kind, half = Condition((a * b > 1) & (a < 3), RATES), Mistake("half", a * b > 1, "That is one of the two.")
    assert "rules out nothing" in str(alone(kind, "x = (a*b > 1) & (a < 30)", half))
    assert str(alone(kind, "x = a*b > 1", half)).endswith("one of the two.")


def test_a_number_that_comes_from_the_answer_is_not_given_as_the_aim(monkeypatch):
    monkeypatch.setattr(diagnosis, "repair", lambda *_: None)
    assert re.search(r"leads to \S+ on one side and \S+ on the other", str(check(level=sp.sin(a + b) ** 2 + 7 * a)))
    fact = Fact("At a = 1 it should be 0.", lambda x, at: (x(a=1.0), 0))
    assert "leads to 7 in place of 0" in str(alone(Formula((a - 1) / b, RATES), "x = 7*a", facts=[fact]))


def test_a_constant_answer_is_not_called_rounded(monkeypatch):
    monkeypatch.setattr(diagnosis, "repair", lambda *_: None)
    assert "rounded" not in str(alone(Formula(1 + b / 10, RATES), "x = 1"))


def test_an_answer_that_always_overflows_is_not_called_constant(monkeypatch):
    monkeypatch.setattr(diagnosis, "repair", lambda *_: None)
    message = str(check(peak=sp.exp(1000 * a)))
    assert "overflow" in message and "same in every case" not in message


def test_a_helper_with_a_like_name_does_not_hide_the_error_that_stopped_the_cell(monkeypatch):
    monkeypatch.setattr(sys, "last_value", ValueError("no root"), raising=False)
    assert "stop with that ValueError? If not, is it misspelt?" in str(check(name="level", levels=print))


def test_in_code_too_a_second_place_is_named():
    message = str(check(LOOP.replace("x = a*x/(1 + b*x)", "x = a*counts[i - 1]/(1 + b*counts[i - 1])")))
    assert "`range(steps)`" in message and "`counts[i - 1]`" in message


def test_a_wrong_name_is_weighed_against_a_range_that_would_make_it_right():
    cell = "def x(a, steps):\n    total = 0\n    for i in range(steps):\n        total += a\n    return total/i"
    message = str(alone(Function(lambda a, steps: a, cases(4, a=(1, 2), steps=range(5, 9))), cell))
    assert "range(steps)" in message and "total/i" in message


@pytest.mark.parametrize(("length", "is_tried"), [(3, True), (400, False)])
def test_only_a_short_array_is_stood_on_end(length, is_tried):
    table = Function(lambda u: np.subtract.outer(u, u**2).sum(axis=1), lambda rng: [{"u": rng.random(length)}])
    cell = "def x(u):\n    return np.sum(np.atleast_2d(u - u**2), axis=-1)"
    assert ("along the rows or down the columns" in str(alone(table, cell))) == is_tried


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("def rest(u):\n    return sp.exp(u)\nlevel = rest(sp.log(a + 1))/b", "perhaps inside `rest`"),
        ("top = a + 1\nlevel = top/b", "perhaps where `top` is used"),
        ("level = (a + 1)/b", "elsewhere in your working"),
        ("gain = a*b - a\ngrows = (gain > 1) & (a < 3)", "`gain"),
        (LOOP.replace("[x0]", "[0, 0, x0]").replace("return counts", "return counts[2:steps + 1]"), "the index"),
    ],
)
def test_a_repair_upstream_of_the_slip_leads_down_to_it(cell, words):
    assert words in str(check(cell))


def test_a_bracket_that_would_leave_a_factor_of_one_is_no_repair():
    assert "brackets" not in str(alone(Formula(1 + a - b, RATES), "x = (1 + a)*(1 - b)"))


def test_an_argument_that_is_used_is_not_called_ignored(monkeypatch):
    monkeypatch.setattr(diagnosis, "repair", lambda *_: None)
    assert "does not change" not in str(check(mean=lambda *given: np.floor(np.mean(recruits(*given))) + 0.5))


def test_a_formula_with_no_cell_behind_it_is_searched_as_it_prints():
    assert "As SymPy prints it, your answer is one change of sign away" in str(check(peak=a / (b + a * b - 1)))


def test_no_kind_of_slip_is_read_into_words_that_the_learner_never_typed():
    finding = check(peak=a / (b + a / b + 1))._for_marking["finding"]
    assert "`a/b`" in finding and not re.search("operation|factor|power|Check", finding)


def test_an_error_that_is_carried_into_a_later_part_is_not_repaired_there():
    assert "for P right" not in str(check("first = b*sp.exp(a)\npair = [first, b - a + 0*first]"))


@pytest.mark.parametrize(
    "answer",
    [
        (a**n - 1) * sp.sin(b) * 3,  # at n = 0 it does not change with b
        b * a**n + sp.sin(a + b) ** 2,  # at n = 0 the right one does not change with a
    ],
)
def test_what_holds_only_in_the_smallest_cases_is_not_claimed(answer):
    space = {
        "lesson": Lesson("test", Exercise("x", Formula(b * a**n, {**RATES, "n": range(3)}), hints=[])),
        "x": answer,
    }
    with pytest.raises(CheckFailed) as failure:
        exec("lesson.check('x')", space)
    assert not re.search("does not change with|but it should not", str(failure.value))


def test_a_broken_fact_says_more_than_a_term_that_the_learner_never_wrote():
    assert "One year should leave it unchanged" in str(check(level=(-a - 1) / b))


def test_a_function_is_never_told_that_an_argument_should_not_matter(monkeypatch):
    monkeypatch.setattr(diagnosis, "repair", lambda *_: None)
    capped = Function(lambda a, b: a + max(b, 5), cases(4, **RATES))
    space = {"lesson": Lesson("test", Exercise("f", capped, hints=[])), "f": lambda a, b: np.sin(a * b)}
    with pytest.raises(CheckFailed) as failure:
        exec("lesson.check('f')", space)
    assert "should not" not in str(failure.value)


def test_a_crash_keeps_its_cause_and_gains_a_place():
    failure = check(LOOP.replace("counts.append(x)", "counts.append(x + 0*counts[i + 1])"))
    assert failure.diagnosis == "crash"
    assert "IndexError" in str(failure) and "Check the index in `counts[i + 1]`" in str(failure)


def test_an_endless_loop_gains_a_place(monkeypatch):
    monkeypatch.setattr(guards, "TIME_LIMIT", 0.3)
    cell = LOOP.replace("for i in range(steps):", "while steps > 0:\n        steps = steps + 1")
    failure = check(cell)
    assert failure.diagnosis == "too-slow" and "Check the sign of `1`, within `steps = steps + 1`" in str(failure)


def test_numbas_complaint_gives_way_to_pythons():
    assert "NameError" in str(check("@numba.njit" + LOOP.replace("b*x", "bx")))


@pytest.mark.parametrize(
    ("answer", "clue", "words"),
    [
        ({"orbit": lambda *given: counted(*given)[::-1]}, "order", "opposite order"),
        ({"orbit": lambda *given: [given[0], *counted(*given)[:-1]]}, "shifted", "one year too late"),
        ({"orbit": lambda *given: [counted(*given)[-1]] * (given[3] + 1)}, "same-rows", "Every entry"),
        ({"orbit": lambda *given: np.round(counted(*given), 2)}, "rounded", "digits"),
        ({"mean": lambda x0, a, b, steps: np.mean(recruits(x0, a, 0.5, steps))}, "ignored-input", "argument b"),
        ({"mean": lambda *given: np.mean(recruits(*given[:3], 6))}, "ignored-input", "with steps"),
        ({"mean": lambda *given: 1.37 * np.mean(recruits(*given))}, "constant-ratio", "too large"),
        ({"mean": lambda *given: -1.37 * np.mean(recruits(*given))}, "constant-ratio", "wrong sign"),
        ({"mean": lambda *given: np.mean(recruits(*given)) / given[3] ** 3}, "partial-ratio", "only on steps"),
        ({"share": (a + b) / (b * sp.exp(a * b) + a * b * (1 + a) ** 2 + 1)}, "fraction", "bottom"),
        ({"peak": a * sp.exp(a * b) / (b + a * b**2 + 1)}, "special-case", "right when b = 0"),
        ({"peak": (a - 1) / b}, "neighbour", "`level`"),
        ({"pair": [a / b + 1, a * b]}, "off-by-one", "for N, the first of 2 wrong parts, is too large"),
        ({"pair": [a - b, a / b]}, "order", "opposite order"),
        ({"level": sp.sin(a + b) ** 2 + sp.cos(b) + 7 * a}, "fact", "unchanged. With a="),
        ({"flow": lambda a, b, t: np.exp([-a * t - t**2, -a * b * t])}, "rate", "rate of change of v is"),
        ({"flow": lambda a, b, t: np.exp([-a * t - t**2, -b * t])}, "drift", "drifts later"),
        ({"peak": b / (a + a * b + 1)}, "exchanged", "a and b mixed up"),
        ({"golden": 1.618}, "rounded", "digits"),
    ],
)
def test_a_pattern_in_the_values_is_noticed(answer, clue, words, monkeypatch):
    monkeypatch.setattr(diagnosis, "repair", lambda *_: None)
    failure = check(**answer)
    assert (failure.diagnosis, words in str(failure)) == (f"clue:{clue}", True), failure


def test_a_condition_is_told_which_inequality_is_at_fault(monkeypatch):
    monkeypatch.setattr(diagnosis, "repair", lambda *_: None)
    assert "`a < 2` shuts out" in str(check(grows=(a * b > 1) & (a < 2)))
    assert check(grows=a * b > 1).diagnosis == "too-lax"


def test_nothing_is_called_close_or_right_that_is_not(monkeypatch):
    monkeypatch.setattr(diagnosis, "repair", lambda *_: None)
    assert not re.search("close|within|accura", str(check(peak=a / (b + a * b + 1) * (1 + sp.sin(a * b) / 10**4))))
    sometimes = sp.Piecewise((a / b, a > 2), (0, True))
    assert "right except" not in str(check(pair=[sometimes, a * b**3 + 5]))
    assert "right except for P" in str(check(pair=[a / b, sp.Piecewise((a - b, a > 2), (sp.sin(a * b), True))]))


def test_a_flow_is_diagnosed_by_the_tasks_tolerance_and_not_by_the_rough_one():
    kind = Integrated(decay, cases(3, **RATES, time=(1, 2)), labels=("u", "v"), relative=1e-6, rough=0.25)
    message = str(alone(kind, "def x(a, b, time):\n    return 1.0371*np.exp(-a*time), np.exp(b*time)"))
    assert "off for u" in message and not re.search("right except|make your answer right", message)


def test_a_table_that_may_be_empty_is_still_diagnosed(monkeypatch):
    monkeypatch.setattr(diagnosis, "repair", lambda *_: None)
    counts = [{"n": count} for count in (0, 2, 3)]
    kind = Function(lambda n: [(i, i**2) for i in range(n)], lambda rng: counts, labels=("i", "square"))
    assert "right except for square" in str(alone(kind, "def x(n):\n    return [(i, 9 - i**5) for i in range(n)]"))


@pytest.mark.parametrize(
    ("cell", "words"),
    [("k*b*N - a*sp.log(N) + b*P + c*sp.log(P)", "sign of `c*sp.log(P)`"), ("N + P", "Not yet. Your quantity changes")],
)
def test_a_quantity_that_is_compared_by_its_level_curves_is_repaired_but_not_described_by_them(cell, words):
    symbols = "N, P, c, k = sp.symbols('N P c k')"
    assert words in str(check(f"{symbols}\nconserved = {cell}", name="conserved", lesson=predators_and_prey.lesson))


def test_a_spare_row_is_not_called_an_entry():
    cell = "def x(*given):\n    return [counted(*given), np.ones(given[3] + 1)]"
    lesson = Lesson("test", Exercise("x", Function(recruits, STARTS), hints=[]))
    assert "one row too many" in str(check(cell, name="x", lesson=lesson, counted=counted))


def test_the_failing_call_is_small_and_can_be_pasted():
    failure = check(LOOP.replace("b*x)", "b*x0)"))
    (call,) = re.findall(r"`(orbit\(.*?\))`", str(failure))
    assert call.endswith("steps=2)") and "off at year 2" in str(failure)
    assert eval(call, failure.space) != pytest.approx(eval(call, {"orbit": recruits}))
    assert eval("orbit(*lesson.failing_input)", failure.space) == eval(call, failure.space)


@pytest.mark.parametrize(
    "effect",
    [
        "log.append(1)",
        "note()",
        "global calls; calls += 1",
        "tally[0] += 1",
        "open(path, 'a').write('x')",
        "np.savetxt(f'{path}{len(os.listdir(path.parent))}', [1])",
        "from pathlib import Path; Path(f'{path}{len(log)}').touch()",
        "orbit.calls = getattr(orbit, 'calls', 0) + 1",
        "np.random.rand()",
        "rng.random()",
        "print(x0)",
    ],
)
def test_the_search_repeats_no_side_effect(effect, tmp_path, monkeypatch, capfd):
    def traces(folder):
        folder.mkdir()
        np.random.seed(1)
        given = "log, calls, tally, rng = [], 0, np.zeros(1), np.random.default_rng(1)\ndef note(): log.append(2)"
        cell = LOOP.replace("1 + b", "1 - b").replace("    x, counts", f"    {effect}\n    x, counts")
        space = check(given, f"{cell}\nlog.append(3)", path=folder / "notes", os=os).space
        files = {path.name: path.read_text() for path in folder.iterdir()}
        counts = space["calls"], space["tally"][0], getattr(space["orbit"], "calls", 0)
        return space["log"], counts, files, np.random.rand(), space["rng"].random(), capfd.readouterr()

    searched = traces(tmp_path / "with")
    monkeypatch.setattr(diagnosis, "SECONDS", 0)
    assert searched == traces(tmp_path / "without")


def test_the_search_keeps_to_its_time_among_edits_that_never_end(monkeypatch):
    """The clock is a counter here, which ticks whenever it is read."""
    ticks = iter(np.arange(0, 60, 1e-4))
    monkeypatch.setattr(clock, "time", SimpleNamespace(perf_counter=ticks.__next__, thread_time=ticks.__next__))
    monkeypatch.setattr(diagnosis, "SECONDS", 1.7)
    cell = """
def orbit(x0, a, b, steps):
    counts = [x0]
    while len(counts) <= steps:
        try:
            counts.append(np.sin(a*counts[-1])**2 + b)
        except Exception:
            pass
    return counts
"""
    assert "first off at year 1" in str(check(cell))
    assert 1.7 <= next(ticks) < 2 and sys.exception() is None


def test_answers_that_behave_alike_are_known_however_they_are_written():
    first, same, other = (
        check(cell)._for_marking["behaviour"] for cell in ["level = (a + 2)/b", "level = 2.0/b + a/b", "level = a/b"]
    )
    assert are_alike(first, same) and not are_alike(first, other)


@pytest.mark.parametrize(
    "loop",
    [
        "while True:\n try:\n  1/0\n except Exception:\n  pass",
        "try:\n 1/0\nexcept Exception:\n while True:\n  try: [][1]\n  except IndexError: continue\n  finally: x = 1",
        "import itertools\nsum(1 for _ in itertools.count())",
    ],
)
def test_an_endless_candidate_is_stopped_cleanly_wherever_it_has_got_to(loop):
    code = compile(loop, cells.OWN_FILE, "exec")
    for microseconds in range(1, 300):
        assert clock.Clock(1).attempt(lambda: exec(code, {}) or "finished", 1e-6 * microseconds) is None
        assert sys.exception() is None


def test_nothing_is_compiled_against_the_clock():
    double, model = numba.njit(lambda x: 2 * x), ec.Map({"x": "x/7.25 + 0.0183"}, start=0)
    assert clock.Clock(100).attempt(lambda: double(1)) is None and not double.signatures
    assert clock.Clock(100).attempt(lambda: ec.orbit(model)) is None
    assert double(1) == 2


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ([(2, 3), (4, 0), (0, 0)], "2 of its 3 entries right, but not the one at index 1"),
        ([(2, 3), (0, 0)], "right as far as it goes, but has only 2 of the 3"),
        ([(2, 3), (2, 3)], "should be a table of 3 rows"),
    ],
)
def test_in_any_order_the_faulty_or_missing_entry_is_told(answer, words):
    space = {"lesson": Lesson("test", Exercise("points", Numbers([(0, 0), (5, 0), (2, 3)], unordered=True), hints=[]))}
    with pytest.raises(CheckFailed, match=words):
        exec(f"points = {answer}; lesson.check('points')", space)
