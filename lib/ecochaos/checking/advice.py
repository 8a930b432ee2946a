"""What Python's, NumPy's and SymPy's commonest errors mean, when a beginner meets them."""

import re

_ADVICE = {
    r"bitwise_xor|for \^|expecting bool or Boolean, not `?\d": "A power is written **, not ^.",
    r"(float|int|float64|ndarray|Symbol|Add|Mul|Pow)' object is not callable": (
        "Is a * missing before a bracket, or has a function's name been given to something else?"
    ),
    r"invalid decimal literal": "Python needs a * between a number and a name.",
    r"truth value of Relational|operand type\(s\) for [&|]": (
        "Join inequalities with & or |, each in its own brackets. Do not chain them, or use `and`, `or` or `if`."
    ),
    r"convert expression to float|argument 0 of type (Symbol|Add|Mul|Pow)": (
        "A symbol needs SymPy's functions, such as sp.exp and sp.sqrt, and not those of NumPy or math."
    ),
    r"truth value of an array": "`if`, `and`, `or`, `min` and `max` want single values, and here one meets an array.",
    r"converted to Python scalars": "A function for single numbers, such as one from math, is given a whole array.",
    r"operand type\(s\).*'function'": "A name in that sum stands for a function. Have you used it for two things?",
    r"operand type\(s\).*'(list|tuple)'|multiply sequence|only concatenate|slices, not tuple": (
        "A list or a tuple is being used as a number or an array. np.array turns it into an array."
    ),
    r"'NoneType'": "Something there is None. Does a function of yours lack its `return`?",
    r"cannot be interpreted as an integer": "A count has to be an int. / always gives a float, and // does not.",
    r"out of (bounds|range)": "An index runs past the end. With n entries, the indices go from 0 to n - 1.",
    r"broadcast": "Two arrays there have shapes that do not fit. Print the .shape of each.",
    r"values to unpack|cannot unpack": "The number of names on the left differs from the number of values.",
    r"cannot access local variable": "That name is used before any line has given it a value.",
    r"must have different signs": (
        "A root finder needs a function that is zero at the answer, and changes sign between the two ends."
    ),
    r"math domain error|expected a (positive|nonnegative) input": (
        "A logarithm or a root is given a number that is negative, or zero."
    ),
}


def advice_on(error: BaseException) -> str:
    """Return a sentence on an error's usual cause, with a space before it, or nothing."""
    return next((f" {advice}" for sign, advice in _ADVICE.items() if re.search(sign, str(error))), "")
