"""Compiles generated source, and keeps the machine code on disk for later processes.

numba caches only functions that come from a file, so each source gets a folder, named by its hash. The folder is built
under a private name, sealed with a checksum and renamed into place. Parallel processes therefore never see half of
one, and damaged machine code is never loaded. Where nothing can be written, kernels are compiled in memory.
"""

import contextlib
import hashlib
import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any

import platformdirs

_IMPORTED = (
    "lowering",
    "elementary",
    "pipeline",
    "simd",
    "tape",
)  # these shape the machine code, but are no part of its source
_lock = threading.Lock()
_loaded: dict[str, ModuleType] = {}


def cache_folder() -> Path:
    """Return the folder that holds the kernels. It is safe to delete."""
    return Path(os.environ.get("ECOCHAOS_CACHE") or platformdirs.user_cache_dir("ecochaos", appauthor=False))


def compiled(source: str) -> ModuleType:
    """Return `source` as a compiled module: from memory, from disk, or newly built."""
    with _lock:
        if source not in _loaded:
            _loaded[source] = _fetch(source)
        return _loaded[source]


def _fetch(source: str) -> ModuleType:
    import llvmlite.binding
    import numba

    processor = llvmlite.binding.get_host_cpu_name(), numba.config.CPU_NAME, numba.config.CPU_FEATURES
    imported = [Path(__file__).with_name(f"{part}.py").read_bytes() for part in _IMPORTED]
    key = repr((sys.version, numba.__version__, processor, imported, source))
    name = "ecochaos_kernel_" + hashlib.sha256(key.encode()).hexdigest()[:24]
    # Whatever goes wrong with the disk, the last line can do without it; and a fault in the source recurs there.
    with contextlib.suppress(Exception):
        folder = cache_folder() / name
        if _is_sealed(folder):
            return _execute(name, source, folder)
    with contextlib.suppress(Exception):
        return _build(name, source, cache_folder() / name)
    return _execute(name, source, None)


def _build(name: str, source: str, folder: Path) -> ModuleType:
    folder.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    draft = Path(tempfile.mkdtemp(prefix="draft-", dir=folder.parent))
    try:
        (draft / "kernel.py").write_text(source, encoding="utf-8")
        module = _execute(name, source, draft)
        with contextlib.suppress(OSError):  # another process may get there first
            (draft / "checksum").write_text(_checksum(draft))
            if folder.exists() and not _is_sealed(folder):
                shutil.rmtree(folder) if folder.is_dir() else folder.unlink()
            draft.rename(folder)
        return module
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _execute(name: str, source: str, folder: Path | None) -> ModuleType:
    module = sys.modules[name] = ModuleType(name)  # numba looks a cached function's module up by name
    path = str(folder / "kernel.py") if folder else f"<{name}>"
    vars(module).update(__file__=path, entry=lambda signature: partial(_entry, signature, folder))
    exec(compile(source, path, "exec"), vars(module))
    return module


def _entry(signature: str, folder: Path | None, function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls. Its machine code is kept in `folder`, under the checksum, or nowhere."""
    import numba

    jit = partial(numba.njit, function, nogil=True, **lean_options(called_from_python=True))
    # numba chooses a function's folder as it decorates it. The user's own choice is set aside for just that moment.
    settings = {key: value for key in ("CACHE_DIR", "CACHE_LOCATOR_CLASSES") if (value := vars(numba.config).get(key))}
    try:
        vars(numba.config).update(dict.fromkeys(settings, ""))
        kernel = jit(cache=folder is not None)
    finally:
        vars(numba.config).update(settings)
    if folder and not Path(kernel.stats.cache_path).is_relative_to(folder):  # as when the folder is read-only
        kernel = jit()
    kernel.compile(signature)
    kernel.disable_compile()
    return kernel


@cache
def lean_options(called_from_python: bool) -> dict[str, Any]:
    """Return numba's options for a kernel, with those of its private ones that this version of it still has.

    They only save time in compiling. No kernel allocates, so none needs `_nrt`, numba's reference counting.
    """
    private = {"_nrt": False, "no_cfunc_wrapper": True, "no_cpython_wrapper": not called_from_python}
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {"error_model": "numpy"}
    return {"error_model": "numpy"} | {key: value for key, value in private.items() if hasattr(CPUTargetOptions, key)}


def _is_sealed(folder: Path) -> bool:
    try:
        return (folder / "checksum").read_bytes() == _checksum(folder).encode()
    except OSError:
        return False


def _checksum(folder: Path) -> str:
    digest = hashlib.sha256()
    for path in sorted(folder.rglob("*")):
        if path.is_file() and path.name != "checksum":
            digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()
