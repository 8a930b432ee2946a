"""Compiled code. A kernel is one of the loops in this folder, with a model's generated functions put in front of it.

`generate*.py` write those functions, `generated.pyi` describes them, and `cache.py` compiles the whole and keeps it.
A map's step is a `tape.py`, which `lowering.py` turns into vector instructions.
A map's loops work on *rows*: flat arrays that begin with a state and go on with the parameters.
"""

from functools import lru_cache
from pathlib import Path
from types import ModuleType
from weakref import WeakKeyDictionary

from ecochaos.dynamics.kernels.cache import compiled
from ecochaos.dynamics.kernels.constants import DIVERGED, ESCAPE, EXTINCT, LANES, RUNNING
from ecochaos.dynamics.kernels.generate import model_source
from ecochaos.dynamics.kernels.generate_flows import flow_source
from ecochaos.dynamics.systems import Map, System

__all__ = ["DIVERGED", "ESCAPE", "EXTINCT", "LANES", "RUNNING", "load"]

_sources: WeakKeyDictionary[System, str] = WeakKeyDictionary()


def load(model: System, *loops: str, extra: str = "") -> ModuleType:
    """Return some modules of this folder compiled as one for `model`, with any `extra` generated source."""
    if model not in _sources:
        _sources[model] = model_source(model) + _read("stepping") if isinstance(model, Map) else flow_source(model)
    parts = [_read("constants"), _read("arithmetic"), _sources[model], extra, *map(_read, loops)]
    return compiled("\n\n".join(parts))


@lru_cache
def _read(name: str) -> str:
    return Path(__file__).with_name(f"{name}.py").read_text(encoding="utf-8")
