"""Arithmetic on several numbers at once, written as LLVM's vector instructions.

A `Vector` stands for a value in code that is being compiled, and each operator adds one instruction to that code.
LLVM splits a vector among the widest registers that the processor has. Its preference for 256 bits on an AVX-512
processor applies only to loops that it vectorises by itself. Nothing is reordered, so a vector of one number and a
vector of sixteen give the same bits.
"""

import contextlib
import platform
from collections.abc import Callable
from typing import Any

import llvmlite.binding
import numba
from llvmlite import ir
from numba.core import cgutils

DOUBLE, WORD, INDEX = ir.DoubleType(), ir.IntType(64), ir.IntType(32)


def _features() -> list[str]:
    """Return the x86 processor's features that numba is compiling for."""
    features = numba.config.CPU_FEATURES
    with contextlib.suppress(RuntimeError):
        features = llvmlite.binding.get_host_cpu_features().flatten() if features is None else features
    return features.split(",") if features and numba.config.ENABLE_AVX else []


HAS_FMA = "+fma" in _features() or platform.machine().lower() in ("arm64", "aarch64")
WIDTH = 8 if "+avx512f" in _features() else 4


class Block:
    """Code that is being written for vectors of one width."""

    def __init__(self, builder: ir.IRBuilder, width: int) -> None:
        self.builder, self.width = builder, width

    def constant(self, number: float, element: ir.Type = DOUBLE) -> "Vector":
        return Vector(self, ir.VectorType(element, self.width)([element(number)] * self.width))

    def fetch(self, vector: "Vector") -> ir.Value:
        """Return a vector's value, for use at the present place."""
        return vector.definition

    def cut(self) -> None:
        """Mark a good place to break a long chain of operations. It matters only in a loop over lanes."""


def _operator(instruction: str, *options: str) -> Callable[["Vector", Any], "Vector"]:
    def apply(a: "Vector", b: Any) -> "Vector":
        name = instruction[1:] if instruction in ("fadd", "fsub") and a.type.element == WORD else instruction
        return Vector(a.block, getattr(a.builder, name)(*options, a.value, a.like(b).value))

    return apply


class Vector:
    """Some floats, some 64-bit words or some truth values. A Python number beside it is repeated to match."""

    def __init__(self, block: Block, definition: ir.Value) -> None:
        self.block, self.builder, self.definition, self.type = block, block.builder, definition, definition.type

    @property
    def value(self) -> ir.Value:
        return self.block.fetch(self)

    __add__, __sub__, __mul__, __truediv__ = map(_operator, ("fadd", "fsub", "fmul", "fdiv"))
    __and__, __or__, __xor__, __lshift__, __rshift__ = map(_operator, ("and_", "or_", "xor", "shl", "lshr"))
    __lt__, __le__, __gt__, __ge__, equals = (_operator("fcmp_ordered", sign) for sign in ("<", "<=", ">", ">=", "=="))
    differs = _operator("fcmp_unordered", "!=")
    is_less = _operator("icmp_signed", "<")  # for words

    def __neg__(self) -> "Vector":
        return Vector(self.block, self.builder.fneg(self.value))

    def __abs__(self) -> "Vector":
        return instruction("fabs", self)

    def like(self, other: Any) -> "Vector":
        """Return a number as a vector of this one's type. A vector is left as it is."""
        return other if isinstance(other, Vector) else self.block.constant(other, self.type.element)

    def view(self, element: ir.Type) -> "Vector":
        """Return the same bits as another type."""
        return Vector(self.block, self.builder.bitcast(self.value, ir.VectorType(element, self.type.count)))

    def all(self) -> ir.Value:
        """Return one truth value: are all of these true?"""
        mask = ir.IntType(self.type.count)
        return self.builder.icmp_unsigned("==", self.builder.bitcast(self.value, mask), mask(-1))


def instruction(name: str, *arguments: Vector) -> Vector:
    """Apply one of LLVM's intrinsic functions, such as sqrt."""
    builder, kind = arguments[0].builder, arguments[0].type
    signature = ir.FunctionType(kind, [kind] * len(arguments))
    function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.v{kind.count}f64")
    return Vector(arguments[0].block, builder.call(function, [argument.value for argument in arguments]))


def fma(a: Vector, b: Vector | float, c: Vector | float) -> Vector:
    """Return a*b + c, with a single rounding if the processor `HAS_FMA`."""
    return instruction("fma", a, a.like(b), a.like(c)) if HAS_FMA else a * b + c


def where(test: Vector, a: Vector, b: Vector | float) -> Vector:
    """Return `a` where `test` holds, and `b` elsewhere."""
    return Vector(a.block, a.builder.select(test.value, a.value, a.like(b).value))


def unless(usual: Vector, value: Vector, otherwise: Callable[[], Vector]) -> Vector:
    """Return `value` where `usual` holds, and `otherwise()` elsewhere. That is computed only if it is needed."""
    builder = value.builder
    fast, before = value.value, builder.block
    with builder.if_then(builder.not_(usual.all()), likely=False):
        mended, after = where(usual, value, otherwise()).value, builder.block
    result = builder.phi(value.type)
    result.add_incoming(fast, before)
    result.add_incoming(mended, after)
    return Vector(value.block, result)


def libm(name: str, *arguments: Vector, skip: Vector | None = None) -> Vector:
    """Call a function of the C library on one element after another. Those to `skip` are left with no useful value."""
    builder, kind = arguments[0].builder, arguments[0].type
    slots = [cgutils.alloca_once(builder, ir.ArrayType(DOUBLE, kind.count)) for _ in arguments]
    for argument, slot in zip(arguments, slots, strict=True):
        builder.store(argument.value, builder.bitcast(slot, kind.as_pointer()), align=8)
    mask = WORD(0) if skip is None else builder.zext(builder.bitcast(skip.value, ir.IntType(kind.count)), WORD)
    pointers = [builder.bitcast(slot, DOUBLE.as_pointer()) for slot in slots]
    builder.call(_elementwise(builder.module, name, len(slots)), [WORD(kind.count), mask, *pointers])
    return Vector(arguments[0].block, builder.load(builder.bitcast(slots[0], kind.as_pointer()), align=8))


def _elementwise(module: ir.Module, name: str, arity: int) -> ir.Function:
    """Return the loop behind `libm`. If it were inlined, LLVM might rewrite a call in one kernel and not another."""
    signature = ir.FunctionType(ir.VoidType(), [WORD, WORD] + [DOUBLE.as_pointer()] * arity)
    loop = cgutils.get_or_insert_function(module, signature, f"ecochaos_elementwise_{name}")
    if loop.is_declaration:
        loop.linkage = "linkonce_odr"
        loop.attributes.add("noinline")
        builder, (count, mask, *pointers) = ir.IRBuilder(loop.append_basic_block()), loop.args
        function = cgutils.get_or_insert_function(module, ir.FunctionType(DOUBLE, [DOUBLE] * arity), name)
        with cgutils.for_range(builder, count) as each:
            places = [builder.gep(pointer, [each.index]) for pointer in pointers]
            with builder.if_then(builder.not_(builder.trunc(builder.lshr(mask, each.index), ir.IntType(1)))):
                builder.store(builder.call(function, list(map(builder.load, places))), places[0])
        builder.ret_void()
    return loop
