"""Writes a known mistake as a change to the reference, so that the reference itself stays plain."""

import functools
import inspect
import re
import textwrap
from collections.abc import Callable, Mapping
from typing import Any


def edited(function: Callable[..., Any], changes: Mapping[str, str] | None = None, /, **names: Any) -> Any:
    """Return a function as it would be with some pieces of its text replaced. Each has to occur just once.

    Further lines of a replacement take the indentation of its first. `names` stand in for the globals that the function
    uses, such as a helper that is edited in its turn.
    """

    @functools.cache
    def build() -> Callable[..., Any]:
        source = textwrap.dedent(inspect.getsource(function))
        for old, new in (changes or {}).items():
            if source.count(old) != 1:
                raise ValueError(f"`{old}` occurs {source.count(old)} times in {function.__name__}, and not once.")
            indentation = re.findall(r"^ *", source[: source.index(old)], re.M)[-1]
            source = source.replace(old, new.replace("\n", f"\n{indentation}"))
        namespace = inspect.unwrap(function).__globals__ | names
        exec(source, namespace)
        return namespace[function.__name__]

    return lambda *arguments, **keywords: build()(*arguments, **keywords)
