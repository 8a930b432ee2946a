"""Compares an answer with a reference, and words the feedback. course/authoring.md shows how to use it."""

from ecochaos.checking.conditions import Condition
from ecochaos.checking.facts import Fact
from ecochaos.checking.formulas import Formula
from ecochaos.checking.functions import Function, Integrated, cases
from ecochaos.checking.kinds import Inputs, Numbers, Property
from ecochaos.checking.lesson import Exercise, Lesson
from ecochaos.checking.mistakes import edited
from ecochaos.checking.plots import Cloud, Curve, Plot, Points
from ecochaos.checking.values import read_numbers
from ecochaos.checking.verdicts import CheckFailed, Mistake, Wrong

__all__ = [
    "CheckFailed",
    "Cloud",
    "Condition",
    "Curve",
    "Exercise",
    "Fact",
    "Formula",
    "Function",
    "Inputs",
    "Integrated",
    "Lesson",
    "Mistake",
    "Numbers",
    "Plot",
    "Points",
    "Property",
    "Wrong",
    "cases",
    "edited",
    "read_numbers",
]
