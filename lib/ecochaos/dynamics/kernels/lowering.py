"""Turns a tape into a function that the loops can call: for one state, or for all the lanes of a sweep.

Both come from the same instructions, which is why a sweep's cell follows the very orbit of a single call.
"""

import ast
import math
import operator
import re
from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import cache, reduce

from llvmlite import ir
from numba.core import cgutils

from ecochaos.dynamics.kernels import elementary
from ecochaos.dynamics.kernels.constants import LANES
from ecochaos.dynamics.kernels.pipeline import Registers, Stages
from ecochaos.dynamics.kernels.scalars import Builder, whole_power
from ecochaos.dynamics.kernels.simd import DOUBLE, INDEX, WIDTH, WORD, Block, Vector, fma, instruction, libm, where
from ecochaos.dynamics.kernels.tape import simple_exponent
from ecochaos.dynamics.kernels.translate import Inline

_OPERATORS: dict[type, Callable[..., Vector]] = {
    **{ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv},
    **{ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge},
    **{ast.Eq: Vector.equals, ast.NotEq: Vector.differs, ast.And: operator.and_, ast.Or: operator.or_},
    **{ast.USub: operator.neg, ast.UAdd: lambda x: x, ast.Mod: elementary.modulo, ast.Pow: elementary.power},
}
_FUNCTIONS: dict[str, Callable[..., Vector]] = {  # any other is the C library's
    **{name: getattr(elementary, name) for name in ("exp", "log", "sin", "cos", "power_slope")},
    "fma": fma,
    "Abs": abs,
    "Mod": elementary.modulo,
    "sqrt": lambda x: instruction("sqrt", x),
    "floor": lambda x: instruction("floor", x),
    "Max": lambda *values: reduce(lambda a, b: where((a > b) | a.differs(a), a, b), values),
    "Min": lambda *values: reduce(lambda a, b: where((a < b) | a.differs(a), a, b), values),
    "sign": lambda x: where(x > 0.0, x.like(1.0), where(x < 0.0, x.like(-1.0), x)),
    "Heaviside": lambda x: where(x > 0.0, x.like(1.0), where(x < 0.0, x.like(0.0), 0.5)),
}


def scalar_function(tape: str, results: int | None = None) -> Inline:
    """Return a function from the floats v0, v1, ... to v0 after the tape has run, or to a tuple of `results`."""

    def write(builder: Builder, *arguments: ir.Value) -> ir.Value:
        block, blank = Block(builder, 1), ir.VectorType(DOUBLE, 1)(ir.Undefined)
        given = [builder.insert_element(blank, builder.widen(x, DOUBLE), INDEX(0)) for x in arguments]
        outputs = _lower(tape, block, lambda i: Vector(block, given[i]))
        values = [builder.extract_element(outputs[i].value, INDEX(0)) for i in range(results or 1)]
        return builder.pack(values) if results else values[0]

    return Inline(write)


def lane_function(tape: str, bounded: int = 0, least: float = 0.0) -> Inline:
    """Return a function of `lanes`, `count` and `steps`, which runs a tape that often on the first `count` lanes.

    The tape's v7 is column 7 of the lanes. The function returns whether the first `bounded` columns stayed between
    `least` and 2**256 times that, which the top four bits of one subtraction show.
    """
    moving = [int(column) for column in re.findall(r"^v(\d+) =", tape, re.MULTILINE)]
    # Eight registers can be spared for the state, and it takes two vectors at least to keep the processor busy.
    is_short = 0 < len(moving) <= 4 and not any(map(_is_costly, ast.walk(ast.parse(tape.strip()))))
    together = min(2 ** int(math.log2(8 / len(moving))), LANES // WIDTH) if is_short else 1

    def write(builder: Builder, lanes: ir.Value, count: ir.Value, steps: ir.Value) -> ir.Value:
        data = builder.bitcast(builder.unpack(lanes)[0], ir.VectorType(DOUBLE, WIDTH).as_pointer())
        groups = builder.add(builder.udiv(builder.sub(count, WORD(1)), WORD(WIDTH * together)), WORD(1))
        marks = cgutils.alloca_once_value(builder, ir.VectorType(WORD, WIDTH)(None))

        def step(block: Registers | Stages) -> None:
            outputs = _lower(tape, block, block.read)
            for i in range(bounded):
                excess = outputs[i].view(WORD) - block.constant(least).view(WORD)
                builder.store(builder.or_(builder.load(marks), excess.value), marks)
            block.write(outputs)

        if is_short:
            with cgutils.for_range(builder, groups) as group, ExitStack() as stack:
                indices = (builder.add(builder.mul(group.index, WORD(together)), WORD(i)) for i in range(together))
                vectors = [stack.enter_context(closing(Registers(builder, data, i, moving))) for i in indices]
                with cgutils.for_range(builder, steps):
                    for vector in vectors:
                        step(vector)
        else:
            with cgutils.for_range(builder, steps), closing(Stages(builder, data, groups)) as stages:
                step(stages)
        return (Vector(Block(builder, WIDTH), builder.load(marks)) >> 60).is_less(1).all()

    return Inline(write)


def _is_costly(node: ast.AST) -> bool:
    """Is it more than plain arithmetic?"""
    match node:
        case ast.Call(ast.Name(id=name)):
            return name != "fma"
        case ast.BinOp(_, ast.Pow(), exponent):
            return simple_exponent(exponent) is None
    return isinstance(node, ast.IfExp | ast.Mod)


def _lower(tape: str, block: Block, read: Callable[[int], Vector]) -> dict[int, Vector]:
    """Write a tape's instructions. Return what it assigns to each column; its own lines see only the old values."""
    known, read = {"pi": block.constant(math.pi)}, cache(read)

    def value(node: ast.expr) -> Vector:
        match node:
            case ast.Constant(value=int() | float() as number):
                return block.constant(float(number))
            case ast.Name(id=name):
                return known[name] if name in known else read(int(name[1:]))
            case ast.BinOp(base, ast.Pow(), exponent) if (simple := simple_exponent(exponent)) is not None:
                return _simple_power(value(base), simple)
            case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]):
                return _OPERATORS[type(op)](value(left), value(right))
            case ast.UnaryOp(op, operand):
                return _OPERATORS[type(op)](value(operand))
            case ast.BoolOp(op, values):
                return reduce(_OPERATORS[type(op)], map(value, values))
            case ast.IfExp(test, body, orelse):
                return where(value(test), value(body), value(orelse))
            case ast.Call(ast.Name(id=name), args):
                return _FUNCTIONS[name](*map(value, args)) if name in _FUNCTIONS else libm(name, *map(value, args))
        raise AssertionError(f"Formula let {ast.dump(node)} through")

    outputs = {}
    for line in tape.strip().splitlines():
        name, expression = line.split(" = ")
        result = value(ast.parse(expression, mode="eval").body)
        if name.startswith("v"):
            outputs[int(name[1:])] = result
        else:
            known[name] = result
    return outputs


def _simple_power(base: Vector, exponent: float) -> Vector:
    if exponent < 0:
        return base.like(1.0) / _simple_power(base, -exponent)
    return instruction("sqrt", base) if exponent == 0.5 else whole_power(base, int(exponent), operator.mul)
