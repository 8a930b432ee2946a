"""A figure passes however it was drawn, and only if it shows what was asked for."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

from ecochaos.checking import CheckFailed, Cloud, Curve, Exercise, Lesson, Mistake, Plot, Points

X = np.linspace(0, 4, 200)
PORTRAIT = Plot(
    [Curve("the hump", np.c_[X, X * (4 - X)]), Curve("the wall", [(1, 0), (1, 4)]), Points("the crossing", [(1, 3)])]
)
LOWER = Mistake("lower", [Curve("", np.c_[X, X * (3 - X)])], "Too low.")
HUMP, WALL, DOT = "ax.plot(x, x * (4 - x))", "ax.axvline(1)", "ax.plot(1, 3, 'o')"
GRID = "u, v = np.meshgrid(np.linspace(-1, 5, 90), np.linspace(-1, 5, 90))"


def henon(start, skip, count, a=1.4):
    rows = [start]
    for _ in range(skip + count):
        rows.append((1 - a * rows[-1][0] ** 2 + rows[-1][1], 0.3 * rows[-1][0]))
    return np.array(rows[skip:])


def diagnosis(kind, *lines, label=True):
    ax = plt.subplots()[1]
    ax.set(xlabel="x", ylabel="y" if label else "")
    namespace = {"ax": ax, "np": np, "plt": plt, "x": np.linspace(0, 4, 40), "i": np.arange(11), "henon": henon}
    namespace["lesson"] = Lesson("trial", Exercise("ax", kind, hints=[], mistakes=[LOWER]))
    try:
        exec("\n".join([*lines, "lesson.check('ax')"]), namespace)
    except CheckFailed as failure:
        return failure.diagnosis
    return ""


@pytest.mark.parametrize(
    "lines",
    [
        (HUMP, WALL, DOT),
        ("x = np.linspace(-3, 9, 500)", HUMP, "ax.vlines(1, -1e9, 1e9)", "ax.scatter([0, 1], [0, 3])"),
        ("ax.scatter(x, x * (4 - x))", "ax.plot([1, 1], [0, 5], '--')", DOT, "ax.axhline(0)"),
        (GRID, "ax.contour(u, v, v - u * (4 - u), [0])", "ax.contour(u, v, u - 1, [0])", DOT, "ax.quiver(u, v, v, u)"),
        (GRID, HUMP, "ax.axline((1, 0), (1, 1))", DOT, "ax.streamplot(u, v, v, -u)", "ax.fill_between(x, 0, 1)"),
        ("for a, b in zip(x, x[1:]): ax.plot([a, b], [a * (4 - a), b * (4 - b)])", WALL, DOT, "ax = ax.figure"),
        (HUMP, WALL, DOT, "ax.set_yscale('symlog')", "ax.imshow(np.eye(3))", "ax.pcolormesh(np.eye(3))"),
    ],
)
def test_any_way_of_drawing_passes(lines):
    assert diagnosis(PORTRAIT, *lines) == ""


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ((), "blank-plot"),
        (("ax = 3",), "wrong-type"),
        ((HUMP, WALL), "wrong-value"),
        ((HUMP, "ax.axhline(1)", DOT), "wrong-value"),
        ((HUMP, "ax.axvline(1.1)", DOT), "wrong-value"),
        (("ax.plot(x, x * (4.2 - x))", WALL, DOT), "wrong-value"),
        (("ax.plot(x, x * (3 - x))", WALL, DOT), "lower"),
        (("x = np.linspace(0, 4, 6)", HUMP, WALL, DOT), "too-coarse"),
        (("x = x / 2", HUMP, WALL, DOT), "incomplete"),
        (("ax.plot(x * (4 - x), x)", "ax.axhline(1)", "ax.plot(3, 1, 'o')"), "sideways"),
        (("ax.plot(*np.random.default_rng(0).uniform(0, 4, (2, 5000)), '.-')",), "wrong-value"),
    ],
)
def test_a_wrong_figure_is_told_its_fault(lines, expected):
    assert diagnosis(PORTRAIT, *lines) == expected


def test_both_axes_need_a_label_which_stacked_panels_may_share():
    assert diagnosis(PORTRAIT, HUMP, WALL, DOT, label=False) == "unlabelled"
    panels = "ax, below = plt.subplots(2)[1]; ax.set_ylabel('y'); below.set_xlabel('x')"
    assert diagnosis(PORTRAIT, panels, HUMP, WALL, DOT) == ""


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("ax.semilogy(i, 2.0**i)", ""),
        ("ax.bar(i, 2.0**i, log=True)", ""),
        ("ax.plot(i, i * np.log(2), 'o')", ""),
        ("ax.plot(i, i * np.log10(2), 'o')", ""),
        ("ax.plot(i, 2.0**i)", "linear-axis"),
        ("ax.semilogy(i[:-1], 2.0 ** i[:-1])", "incomplete"),
        ("ax.semilogy(i + 1, 2.0**i)", "wrong-value"),
    ],
)
def test_points_on_a_logarithmic_axis(line, expected):
    assert diagnosis(Plot([Points("the orbit", [(i, 2**i) for i in range(11)])], log="y"), line) == expected


@pytest.mark.parametrize(
    ("line", "passes"),
    [
        ("ax.plot(*henon((0.3, 0.1), 100, 3000).T, ',')", True),
        ("ax.scatter(*henon((0.1, 0.2), 500, 100000).T)", True),
        ("for row in henon((0.3, 0.1), 100, 1000): ax.plot(*row, '.')", True),
        ("ax.plot(*henon((0.3, 0.1), 100, 3000, a=1.3).T, ',')", False),
        ("ax.plot(*henon((0.3, 0.1), 100, 3000).T)", False),
        ("ax.plot(*henon((0.3, 0.1), 100, 20).T, ',')", False),
    ],
)
def test_any_fair_sample_of_a_chaotic_set_passes(line, passes):
    assert (diagnosis(Plot([Cloud("the attractor", henon((0, 0), 100, 2000))]), line) == "") == passes


@pytest.mark.parametrize("bystander", [(X, 2 + 0 * X), (2 + 2 * np.cos(2 * X), 3 + np.sin(2 * X))])
def test_a_right_line_or_a_loop_is_not_taken_for_the_attempt_at_a_missing_curve(bystander):
    kind = Plot([Curve("the hump", np.c_[X, X * (4 - X)]), Curve("the level", [(0, 2), (4, 2)])])
    ax = plt.subplots()[1]
    ax.plot(*bystander, X, 10 + X * (4 - X) + X)
    with pytest.raises(CheckFailed, match="the hump. The nearest that you drew is too high at 4, where it has 14"):
        exec("lesson.check('ax')", {"ax": ax, "lesson": Lesson("trial", Exercise("ax", kind, hints=[]))})


def test_a_curve_of_nan_is_not_told_to_change_its_range():
    ax = plt.subplots()[1]
    ax.plot(X, X * np.nan, [0, 1], [9, 9])
    with pytest.raises(CheckFailed, match="are nan"):
        exec("lesson.check('ax')", {"ax": ax, "lesson": Lesson("trial", Exercise("ax", PORTRAIT, hints=[]))})
