"""Draws a calculator's curve by calling it along one of its options."""

import math
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ...inputs import InputError, units
from ...inputs.notices import collecting
from ...reporting.html.words import name_and_unit
from ...reporting.plots.curves import Curves, plot_curves
from .definition import Answer, Calculator, flag
from .show import HORIZON, share

_AXIS_UNITS = {"K/s": ("K/min", 1 / 60), "A/cm2": ("kA/cm2", 1e3)}


def _label(key: str) -> str:
    return ", ".join(filter(None, name_and_unit(key)))


def plot(entry: Calculator, inputs: dict[str, Any], answer: Answer, path: Path, warnings: Sequence[str]) -> None:
    """The curve with every other option as given, and the mean beside a life at a failure fraction."""
    sweep = entry.sweep
    assert sweep
    if sweep.replaces:
        inputs = inputs | {sweep.replaces: None}
    given, option = inputs[sweep.option], entry.options[sweep.option]
    constants: Any = inputs.get("constants")
    tested = getattr(constants, f"tested_{sweep.option}", None)
    if sweep.option == "low" and getattr(constants, "tested_swing", None):
        tested = (constants.test_low, constants.test_low)
    about = float(answer.values[sweep.about]) if sweep.about else 1.0
    ends = [
        x
        for x in (sweep.low * about, sweep.high * about, given, *(tested or ()))
        if x is not None and (x > 0 or not sweep.log_x)
    ]
    x = (np.geomspace if sweep.log_x else np.linspace)(min(ends), max(ends), 150)

    def at(value: float) -> dict[str, Any]:
        with collecting(), suppress(InputError):  # The warnings are of other inputs, and some are past a pole.
            return entry.function(**inputs | {sweep.option: value}).values
        return {}

    points = [at(float(value)) for value in x]
    mean = sweep.key.replace("life_", "mttf_")
    stated = answer.values.get("failed_fraction") if sweep.key == "life_s" else None
    keys = {f"{share(stated)} failed" if stated else _label(sweep.key): sweep.key}
    if mean != sweep.key and any(mean in point for point in points):
        fraction = inputs.get("fraction")
        keys = {f"{share(fraction)} failed": sweep.key} if fraction else {}
        keys["mean"] = mean
    lines = {name: np.array([point.get(key, np.nan) for point in points], dtype=float) for name, key in keys.items()}
    label, scale = sweep.key, 1.0
    if sweep.key.endswith("_s"):
        lines = {name: np.where(y <= HORIZON, y, np.nan) for name, y in lines.items()}
        if any((y > units.YEAR).any() for y in lines.values()):
            label, scale = sweep.key.removesuffix("_s") + "_years", units.YEAR
    if not any(np.isfinite(y).any() for y in lines.values()):
        raise InputError(f"--plot: these options give no {sweep.key} to draw against {flag(sweep.option)}")
    unit, size = _AXIS_UNITS.get(option.dimension.unit, (option.dimension.unit, 1.0))
    found = float(answer.values.get(sweep.key, math.nan))
    target = inputs.get("life") if sweep.key.startswith("life_") else None
    held = [
        f"{flag(name)} {inputs[name]:g} {other.dimension.unit}".strip()
        for name, other in entry.options.items()
        if name != sweep.option and isinstance(inputs[name], float)
    ]
    call = [f"solderlife calc {entry.name}", *held, *([f"--constants {constants.name}"] if constants else [])]
    curves = Curves(
        title=entry.title,
        x_label=f"{option.help.partition(',')[0]}, {unit}".rstrip(", "),
        y_label=_label(label),
        x=x / size,
        lines={name: y / scale for name, y in lines.items()},
        log_x=sweep.log_x,
        log_y=sweep.log_y,
        point=(given / size, found / scale) if given is not None and found <= HORIZON else None,
        tested=tested and (tested[0] / size, tested[1] / size),
        target=target and target / scale,
        note=". ".join([" ".join(call), *warnings]),
    )
    plot_curves(curves, path)
