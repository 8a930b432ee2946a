"""From the text of an equation to a syntax tree, or to an error that says what to type instead.

`desugar` leaves a small language, which is all that the code generators have to know: arithmetic, the `FUNCTIONS`, and
`a if condition else b`, where a condition is made of `<`, `<=`, `>` and `>=` between two numbers, `and` and `or`.
"""

import ast
import keyword
import re
import sys
import unicodedata
from itertools import pairwise

FUNCTIONS = ["exp", "log", "sqrt", "sign", "floor", "Abs", "Max", "Min", "Mod", "Heaviside"]
FUNCTIONS += ["sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh"]
_SPELLINGS = {name.lower(): name for name in FUNCTIONS} | {"ln": "log", "sgn": "sign"}
_SPELLINGS |= {f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "tan2")}
_SPELLINGS |= {"maximum": "Max", "minimum": "Min"}
_ARGUMENTS = {"Max": range(2, 33), "Min": range(2, 33), "Mod": [2], "atan2": [2]}
_OPPOSITES: dict[type, type] = {ast.Lt: ast.GtE, ast.LtE: ast.Gt, ast.Gt: ast.LtE, ast.GtE: ast.Lt}

_TYPESET = str.maketrans(dict(zip("−–·⋅∙×∗÷", "--*****/", strict=True)) | {"≤": "<=", "≥": ">=", "^": "**"})
_SUPERSCRIPTS = "[⁰¹²³⁴-ⁿʰ-ʸˡ-ˣᴬ-ᵡᶜᶠᶻ]+"
_DELAY = "delays are not supported. In a map, add a variable for the last value, as in {'x': 'r*x*(1 - y)', 'y': 'x'}"
_CHOICE = "write a choice as `a if x < 1 else b`"
# Notation that Python would refuse without saying why, or would read as something else.
_ADVICE = {
    r"==|!=|≠|\b(Eq|Ne)\(": "rounding decides whether two numbers are equal, so use < or >. "
    "Write `abs(n - 5) < 0.5` for a whole number, or `5 <= t < 6` for a while",
    r"=<|=>": "write <= or >=",
    r"\bif\b.*[^<>]=": "compare with <, <=, > or >=",
    r"^[^<>=,]*=": "give only the right-hand side, with the variable as its key: "
    "dN/dt = r*N is Flow({'N': 'r*N'}), and x[n+1] = r*x[n] is Map({'x': 'r*x'})",
    r"\w(\[|_[{(]) ?[tnk] ?-": _DELAY,
    r"\b(\w+)(\[ ?[tnk] ?\]|_\{[tnk]\})": "write {1} alone for its present value",
    r"\\": "this is not LaTeX. Write a/b for a fraction, * for a product, and alpha or α for a letter",
    r"[\[\]{}]": "use round brackets, and plain names such as x1",
    r"&|\|\||\) ?\| ?\(|~": "join conditions with `and`, `or` and `not`",
    r"\|": "write abs(x) for |x|, and `or` between conditions",
    r"√": "write sqrt(x)",
    r"//": "write a/b, or floor(a/b) to round down",
    r"\d% ?([-+*/)]|$)": "% is a remainder. Write 5% as 0.05",
    r"\b(sin|cos|tan|sinh|cosh|tanh|log|ln) ?\*\* ?\(?(\d+)\)? ?\(": "write {1}(x)^{2}",
    r"(?i)\b(piecewise|where|ifelse)\(|^if\b|\bthen\b|\?": _CHOICE,
    r"(?<![\w.])((?>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?))(?!_\d)([^\W\d]\w*)": "did you mean {1}*{2}?",
}


def plain(name: object) -> str:
    """Return a name as Python reads it in code, where the two ways to type µ or φ are one, and x₁ is x1."""
    return unicodedata.normalize("NFKC", str(name))


def check_name(name: str) -> None:
    """Refuse a name that could not be typed as a keyword argument."""
    if not name.isidentifier() or keyword.iskeyword(name) or name == "pi":
        raise ValueError(f"{name!r} cannot name a variable or a parameter. Choose a plain name, such as x1 or lam.")


def parse(text: str) -> ast.expr:
    """Return the tree of some text, or raise a `SyntaxError` whose message gives advice."""
    code = re.sub(_SUPERSCRIPTS, r"**(\g<0>)", re.sub("#.*", "", text))
    code = " ".join(plain(code).translate(_TYPESET).split())
    if re.search(r"\blambda\b", code):
        check_name("lambda")
    for pattern, advice in _ADVICE.items():
        if found := re.search(pattern, code):
            for i, group in enumerate(found.groups(), 1):
                advice = advice.replace(f"{{{i}}}", group or "")
            raise SyntaxError(advice)
    try:
        return ast.parse(code, mode="eval").body
    except SyntaxError as error:
        advice = _CHOICE.capitalize() if re.search(r"\b(if|else)\b", code) else "Is a * or a bracket missing?"
        raise SyntaxError(f"{error.msg.split('. ')[0]}. {advice}") from None


def desugar(node: ast.expr) -> ast.expr:
    """Return a number-valued tree in the small language. A condition counts as 1 if it holds, and otherwise as 0."""
    match node:
        case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
            if value > sys.float_info.max:
                raise OverflowError
            return node
        case ast.Name():
            return node
        case ast.BinOp(left, ast.Add() | ast.Sub() | ast.Mult() | ast.Div() | ast.Pow() | ast.Mod() as op, right):
            return ast.BinOp(desugar(left), op, desugar(right))
        case ast.UnaryOp(ast.UAdd() | ast.USub() as sign, operand):
            return ast.UnaryOp(sign, desugar(operand))
        case ast.IfExp(test, body, orelse):
            return ast.IfExp(_condition(test), desugar(body), desugar(orelse))
        case ast.BoolOp(_, values) if not all(map(is_condition, values)):
            raise SyntaxError(f"`and` and `or` join conditions, not numbers; {_CHOICE}")
        case _ if is_condition(node):
            return ast.IfExp(_condition(node), ast.Constant(1), ast.Constant(0))
        case ast.Call(ast.Name(id=name), args, []) if _is_function(name):
            return _call(name, list(map(desugar, args)))
        case ast.Call(ast.Attribute(attr=name)) | ast.Attribute(attr=name):
            advice = "exp(1)" if name == "e" else name
            raise SyntaxError(f"write {advice} on its own, with nothing like `np.` before it")
        case ast.Call(ast.Name(id=name), [ast.BinOp(ast.Name(id="t" | "n"), ast.Sub()) as lag], []):
            raise SyntaxError(f"{_DELAY}. If {name} is a factor, write {name}*({ast.unparse(lag)})")
        case ast.Call(ast.Name(id=name), [ast.Name(id="t" | "n" as time)], []):
            raise SyntaxError(f"write {name} alone for a variable's present value, or {name}*{time} for a product")
        case ast.Call(function, [argument], []):
            before, inside = ast.unparse(function), ast.unparse(argument).replace(" ", "")
            before = f"({before})" if isinstance(function, ast.BinOp) else before
            raise SyntaxError(
                f"{before} is not a function; did you mean {before}*({inside})? "
                f"The functions are {', '.join(FUNCTIONS)}"
            )
        case ast.Tuple([_, _, *_]):
            raise SyntaxError("write decimals with a point, as in 0.5, and give each variable its own equation")
    raise SyntaxError(f"{ast.unparse(node)!r} is not arithmetic, nor one of the functions {', '.join(FUNCTIONS)}")


def is_condition(node: ast.expr) -> bool:
    """Say whether a tree is true or false, rather than a number."""
    return isinstance(node, ast.Compare | ast.BoolOp) or isinstance(getattr(node, "op", None), ast.Not)


def _condition(node: ast.expr, holds: bool = True) -> ast.expr:
    """Return a condition, or with `holds=False` its opposite by De Morgan's laws."""
    match node:
        case ast.UnaryOp(ast.Not(), operand):
            return _condition(operand, not holds)
        case ast.BoolOp(op, values):
            joint = ast.And() if isinstance(op, ast.And) == holds else ast.Or()
            return ast.BoolOp(joint, [_condition(value, holds) for value in values])
        case ast.Compare(left, ops, rights):
            if not all(type(op) in _OPPOSITES for op in ops):
                raise SyntaxError("compare with <, <=, > or >=, as in `0 < x < 1`")
            links: list[ast.expr] = [
                ast.Compare(a, [op if holds else _OPPOSITES[type(op)]()], [b])
                for op, (a, b) in zip(ops, pairwise(map(desugar, [left, *rights])), strict=True)
            ]
            return ast.BoolOp(ast.And() if holds else ast.Or(), links) if len(links) > 1 else links[0]
    return _condition(ast.Compare(ast.Call(ast.Name("Abs"), [node], []), [ast.Gt()], [ast.Constant(0)]), holds)


def _is_function(name: str) -> bool:
    return name.lower() in (*_SPELLINGS, "log10", "log2", "pow", "ceil")


def _call(typed: str, args: list[ast.expr]) -> ast.expr:
    name = _SPELLINGS.get(typed.lower(), typed.lower())
    match name, args:
        case "log10" | "log2", [x]:
            return _call("log", [x, ast.Constant(int(name[3:]))])
        case "log", [x, base]:
            return ast.BinOp(_call("log", [x]), ast.Div(), _call("log", [base]))
        case "pow", [base, power]:
            return ast.BinOp(base, ast.Pow(), power)
        case "ceil", [x]:
            return ast.UnaryOp(ast.USub(), _call("floor", [ast.UnaryOp(ast.USub(), x)]))
    if name not in FUNCTIONS or len(args) not in _ARGUMENTS.get(name, [1]):
        raise SyntaxError(f"{typed} cannot take {len(args)} arguments")
    return ast.Call(ast.Name(name), args, [])
