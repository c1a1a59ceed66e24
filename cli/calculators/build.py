"""Turns a declared calculator into a command: reads its options, calls it, prints and plots."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, get_origin

import numpy as np
import typer

from ...inputs import InputError
from ...inputs.constants import ConstantSet
from ...inputs.errors import blamed_on
from ...inputs.notices import collecting
from ..output import Json
from .definition import Calculator, flag
from .show import show

_SHARED = {
    "constants": Annotated[
        str | None, typer.Option("--constants", metavar="NAME|FILE", help="A set listed above, or your own TOML file.")
    ],
    "settings": Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Override one constant. `calc constants` lists the keys."),
    ],
    "plot": Annotated[Path | None, typer.Option("--plot", metavar="FILE", help="Draw the curve: .png, .svg or .pdf.")],
}


def load_constants(kind: type[ConstantSet], source: str | None, settings: list[str] | None) -> ConstantSet:
    """The set that `--constants` and `--set` ask for."""
    overrides: dict[str, object] = {}
    for setting in settings or []:
        key, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"--set {setting}: write key=value, as in shape=2")
        value = value.strip()
        is_pair = value.startswith("[") and value.endswith("]")
        overrides[key] = [end.strip(" \"'") for end in value[1:-1].split(",")] if is_pair else value.strip("\"'")
    return kind.load(source, **overrides)


def _read(entry: Calculator, words: dict[str, Any]) -> dict[str, Any]:
    inputs, declared = {}, inspect.signature(entry.function).parameters
    for name, option in entry.options.items():
        with blamed_on(flag(name)):
            if (word := words[name]) is None:
                inputs[name] = declared[name].default
            else:
                inputs[name] = option.read(word) if isinstance(word, str) else [option.read(each) for each in word]
    return inputs


def _parameter(name: str, annotation: object, default: object) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=annotation, default=default)


def _signature(entry: Calculator) -> inspect.Signature:
    parameters = []
    declared = inspect.signature(entry.function).parameters
    for name, option in entry.options.items():
        default = declared[name].default
        usual = f" Default: {default:g} {option.dimension.unit}".rstrip() + "." if isinstance(default, float) else ""
        typed = typer.Option(flag(name), metavar="X", help=f"{option.help}{option.unit}.{usual}", show_default=False)
        kind = list[str] if get_origin(declared[name].annotation.__origin__) is list else str
        required = default is inspect.Parameter.empty
        parameters.append(_parameter(name, Annotated[kind, typed], default if required else None))
    shared = ["constants", "settings"] if entry.constants else []
    if entry.sweep:
        shared.append("plot")
    parameters += [_parameter(name, _SHARED[name], None) for name in shared]
    return inspect.Signature([*parameters, _parameter("as_json", Json, False)])


def _help(entry: Calculator) -> str:
    text = inspect.getdoc(entry.function) or ""
    if not entry.constants:
        return text
    default = entry.constants.load()
    text += f"\n\nSets of constants: {', '.join(entry.constants.names())}. The first is the default. {default.origin}"
    if ranges := default.ranges():
        text += f"\n\nIt was tested at: {'; '.join(ranges)}."
    return text


def command(entry: Calculator) -> Callable[..., None]:
    """A function that typer can read as the calculator's command."""

    def run(**words: Any) -> None:
        inputs = _read(entry, words)
        constants = None
        if entry.constants:
            named = [f"{x.sets}={inputs[name]!r}" for name, x in entry.options.items() if x.sets and words[name]]
            constants = load_constants(entry.constants, words["constants"], [*(words["settings"] or []), *named])
        shared: dict[str, Any] = {"constants": constants} if constants else {}
        if "constants_chosen" in inspect.signature(entry.function).parameters:
            shared["constants_chosen"] = bool(words["constants"] or words["settings"])
        # What overflows or has no solution is found in the values and reported there.
        with np.errstate(all="ignore"), collecting() as heard:
            answer = entry.function(**inputs, **shared)
            if words.get("plot"):
                from .plot import plot

                plot(entry, inputs | shared, answer, words["plot"], heard)
            show(entry, inputs, constants if answer.uses_constants else None, answer, heard, words["as_json"])

    run.__signature__ = signature = _signature(entry)  # type: ignore[attr-defined]
    run.__annotations__ = {name: parameter.annotation for name, parameter in signature.parameters.items()}
    run.__doc__ = _help(entry)
    return run
