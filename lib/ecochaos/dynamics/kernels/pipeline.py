"""Two ways to take the lanes of a sweep through many steps, a vector at a time.

A short step is quickest if a few vectors stay in `Registers` for all the steps.

An exponential or a power is one long chain of operations, each waiting for the last, and a processor cannot look far
enough ahead to overlap the chains of different vectors. So such a step is cut into `Stages`, and every vector goes
through one stage before any begins the next. Compilers call that loop fission.
"""

from contextlib import ExitStack
from functools import partial

from llvmlite import ir
from numba.core import cgutils

from ecochaos.dynamics.kernels.constants import LANES
from ecochaos.dynamics.kernels.simd import WIDTH, WORD, Block, Vector
from ecochaos.dynamics.kernels.translate import loop_note


def _place(builder: ir.IRBuilder, array: ir.Value, column: int, index: ir.Value) -> ir.Value:
    return builder.gep(array, [builder.add(index, WORD(column * LANES // WIDTH))])


class Registers(Block):
    """The vector of lanes at an `index`. Its `moving` columns are kept out of memory until it is closed."""

    def __init__(self, builder: ir.IRBuilder, lanes: ir.Value, index: ir.Value, moving: list[int]) -> None:
        super().__init__(builder, WIDTH)
        self._home = partial(_place, builder, lanes, index=index)
        self._held = {i: cgutils.alloca_once_value(builder, builder.load(self._home(i), align=8)) for i in moving}

    def read(self, column: int) -> Vector:
        return Vector(self, self.builder.load(self._held.get(column) or self._home(column), align=8))

    def write(self, outputs: dict[int, Vector]) -> None:
        for column, vector in outputs.items():
            self.builder.store(vector.value, self._held[column])
        # No instruction comes of this. It stops LLVM from giving the parameters the registers that the state needs.
        self.builder.fence("seq_cst", "singlethread")

    def close(self) -> None:
        for column in self._held:
            self.builder.store(self.read(column).value, self._home(column), align=8)


class Stages(Block):
    """One step of the first `vectors` vectors of lanes. A value that a later stage uses waits for it on the stack."""

    def __init__(self, builder: ir.IRBuilder, lanes: ir.Value, vectors: ir.Value) -> None:
        super().__init__(builder, WIDTH)
        self._lanes, self._vectors, self._place = lanes, vectors, partial(_place, builder)
        self._homes: dict[ir.Value, tuple[ir.Value, int]] = {}  # the array and column where a value can be found
        self._earlier: dict[ir.Block, tuple[ir.Block, ir.Value]] = {}  # for each block, its stage's end and index
        self._loop = ExitStack()
        self._open()

    def read(self, column: int) -> Vector:
        value = self.builder.load(self._place(self._lanes, column, self._index), align=8)
        self._homes[value] = self._lanes, column
        return Vector(self, value)

    def write(self, outputs: dict[int, Vector]) -> None:
        """Store the new columns. All are fetched first, since one may be another's old value."""
        for column, value in [(column, vector.value) for column, vector in outputs.items()]:
            self.builder.store(value, self._place(self._lanes, column, self._index), align=8)

    def fetch(self, vector: Vector) -> ir.Value:
        value = vector.definition
        if isinstance(value, ir.Constant) or value.parent not in self._earlier:
            return value
        if value not in self._homes:
            self._homes[value] = cgutils.alloca_once(self.builder, value.type, size=LANES // self.width), 0
            end, index = self._earlier[value.parent]
            with self.builder.goto_block(end):
                self.builder.store(value, self._place(*self._homes[value], index))
        return self.builder.load(self._place(*self._homes[value], self._index), align=1)

    def cut(self) -> None:
        self.close()
        self._open()

    def close(self) -> None:
        end = self.builder.block
        self._earlier = dict.fromkeys(self.builder.function.blocks, (end, self._index)) | self._earlier
        self._loop.close()
        end.terminator.set_metadata("llvm.loop", loop_note(self.builder.module, ["llvm.loop.unroll.disable"]))

    def _open(self) -> None:
        self._index = self._loop.enter_context(cgutils.for_range(self.builder, self._vectors)).index
