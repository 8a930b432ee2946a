"""The atlas file: a NumPy .npz archive with a JSON header, and no pickle. course/library.md describes the format."""

import dataclasses
import json
import os
import uuid
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from ecochaos.dynamics.regimes import Regime
from ecochaos.dynamics.sweeps.plan import PENDING, Fields, FlowPlan, Grid, Plan
from ecochaos.dynamics.systems import Flow, Map

FORMAT = "ecochaos-atlas"
VERSION, FLOW_VERSION = 1, 2  # a release that knows no flow's atlas then asks to be upgraded


def write(path: Path, plan: Grid, fields: Fields) -> None:
    """Save an atlas, finished or not. An earlier file is replaced only once the new one is whole."""
    if not path.parent.is_dir():
        raise FileNotFoundError(f"Cannot save {path.name}: there is no folder {path.parent}.")
    arrays: dict[str, Any] = {name: field.reshape(plan.shape + field.shape[1:]) for name, field in fields.items()}
    arrays |= {f"axis{i}": axis for i, axis in enumerate(plan.axes.values())}
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("wb") as file:
            np.savez(file, header=json.dumps(_header(plan)), **arrays)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def read(path: Path) -> tuple[Plan | FlowPlan, Fields]:
    """Load an atlas, finished or not."""
    header = read_header(path)
    try:
        with np.load(path, allow_pickle=False) as archive:
            is_flow = header.get("kind") == "flow"
            model: Any = (Flow if is_flow else Map)(**header["model"])
            axes = {name: archive[f"axis{i}"] for i, name in enumerate(header["axes"])}
            given = axes | header["fixed"]
            arguments = {name: given[name] for name in model.parameters}
            arguments["start"] = {name: given[name] for name in model.variables}
            planner = FlowPlan if is_flow else Plan
            options = [field.name for field in dataclasses.fields(planner)[len(dataclasses.fields(Grid)) :]]
            plan: Plan | FlowPlan = planner.read(model, arguments, **{option: header[option] for option in options})
            plan = dataclasses.replace(plan, axes={name: plan.axes[name] for name in axes})
            plan.require_room()
            fields = {}
            for name, (kind, shape) in plan.layout().items():
                if (field := archive[name]).shape != plan.shape + shape:
                    raise ValueError(f"{name} has the shape {field.shape}, not {plan.shape + shape}")
                fields[name] = field.astype(kind, copy=False).reshape(-1, *shape)
            if fields["regime"].min() < PENDING or fields["regime"].max() > max(Regime):
                raise ValueError("it has an unknown regime")
            return plan, fields
    except MemoryError:
        raise
    except Exception as error:  # one wrong bit can make an archive look encrypted, or compressed, or much else
        raise ValueError(f"The atlas {path} is damaged: {error}") from None


def read_header(path: Path) -> dict[str, Any]:
    """Return a file's header, or say why it is not an atlas that we can read."""
    with path.open("rb") as file:
        try:
            with zipfile.ZipFile(file) as archive, archive.open("header.npy") as member:
                header: dict[str, Any] = json.loads(np.lib.format.read_array(member, allow_pickle=False).item())
            if header["format"] != FORMAT or not isinstance(header["version"], int):
                raise KeyError
        except Exception:
            raise ValueError(f"{path} is not an ecochaos atlas, or it was cut short or damaged.") from None
    if header["version"] > (newest := FLOW_VERSION if header.get("kind") == "flow" else VERSION):
        raise ValueError(
            f"{path} has format version {header['version']}, and this ecochaos reads up to {newest}. Please upgrade."
        )
    return header


def resume(path: Path, plan: Grid) -> Fields:
    """Return the fields in a checkpoint, which is begun if there is none. Another sweep's file is left alone."""
    if not path.exists() or (path.is_file() and not path.stat().st_size):
        fields = plan.blank(plan.cells)
        write(path, plan, fields)  # now, so that a bad path is reported before the work and not after it
        return fields
    saved, fields = read(path)
    ours, theirs = _identity(plan), _identity(saved)
    if changed := [name for name in ours | theirs if ours.get(name) != theirs.get(name)]:
        raise ValueError(
            f"{path} holds another sweep, which differs in {', '.join(changed)}. Delete it, or choose another file."
        )
    return fields


def _header(plan: Grid) -> dict[str, Any]:
    header = {"format": FORMAT, "version": VERSION, "model": plan.model._definition(), "axes": list(plan.axes)}
    header |= {"version": FLOW_VERSION, "kind": "flow"} if isinstance(plan, FlowPlan) else {}
    return header | {"fixed": plan.fixed} | plan.options()


def _identity(plan: Grid) -> dict[str, Any]:
    model = plan.model._definition()
    identity = {"the model": (list(model["equations"].items()), model["floor"], model.get("essential"))}
    values = plan.fixed | {name: axis.tobytes() for name, axis in plan.axes.items()}
    return identity | {"its axes": list(plan.axes)} | plan.options() | values
