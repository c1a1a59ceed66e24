"""`solderlife fit`: a life distribution from test-to-fail data, or a life from on-resistance against time."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from ...inputs import InputError, look_up, units
from ...inputs.errors import blamed_on
from ...inputs.notices import Notice
from ...lifedata import DriftFit, LifeFit, fit_drift, fit_life, read_drift_data, read_life_data
from ...lifedata.columns import life_unit
from ...lifedata.data import HoldsResistances
from ..fit_text import print_drift_fit, print_life_fit
from ..output import Json, print_json, read_quantity, warn

_TABLE_KEYS = ("sheet", "separator", "decimal", "header_row", "time_column", "ignore", "unit")
_LIFE_KEYS = (
    "start_column",
    "end_column",
    "status_column",
    "failed",
    "count_column",
    "failures_column",
    "tally",
    "parts",
)
_DRIFT_KEYS = ("resistance_column", "values")
_LIFE_MODEL = ("distribution", "method", "shared_shape", "shape", "fraction", "stress", "use", "known", "ea", "tested")
_LIFE_ONLY = (*_LIFE_KEYS, *_LIFE_MODEL, "use_rate")
_DRIFT_ONLY = (*_DRIFT_KEYS, "limit", "since")


def _option(text: str, metavar: str | None = None, *names: str) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, show_default=False)


def _column(text: str, *names: str) -> Any:
    return _option(text, "COLUMN", *names)


Text = str | None
Texts = list[str] | None


def command(
    data: Annotated[Path, typer.Argument(metavar="DATA", help="A CSV or xlsx file.")],
    distribution: Annotated[Text, typer.Option(help="weibull (the default), weibull3, lognormal, exponential.")] = None,
    method: Annotated[Text, typer.Option(help="mle (maximum likelihood, the default) or rank (median ranks).")] = None,
    shared_shape: Annotated[bool, typer.Option("--shared-shape", help="One shape for all groups.")] = False,
    shape: Annotated[float | None, typer.Option(help="Take the shape (log-normal: sigma) as known.")] = None,
    confidence: Annotated[str, typer.Option(help="Bounds are two-sided, or one-sided where nothing failed.")] = "0.9",
    fraction: Annotated[Texts, typer.Option(help="A B-life, as 0.1% or '100 ppm'. By default 1% and 10%.")] = None,
    age: Annotated[Texts, typer.Option(help="Give the fraction failed and FIT at this age, as '10 y'.")] = None,
    use_rate: Annotated[Text, typer.Option(help="Cycles in use, as '2 /day', for ages in years and FIT.")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a plot: png, svg or pdf.")] = None,
    json: Json = False,
    stress: Annotated[Texts, _option("Tie the legs by arrhenius, power or exponential.", "COLUMN=MODEL")] = None,
    use: Annotated[Texts, _option("Predict at this level.", "COLUMN=LEVEL")] = None,
    ea: Annotated[Text, _option("A known activation energy, for the temperature that --use names.", "EV")] = None,
    known: Annotated[Texts, _option("Take any stress's parameter as known.", "COLUMN=VALUE")] = None,
    tested: Annotated[Texts, _option("The test's level of a stress that has no column.", "NAME=LEVEL")] = None,
    drift: Annotated[bool, _option("Fit on-resistance against log time.", None, "--drift")] = False,
    limit: Annotated[Text, _option("The rise that is a failure. By default 20%.")] = None,
    since: Annotated[Text, _option("Fit only the readings from this time on.")] = None,
    resistance_column: Annotated[Text, _option("The readings. Join several parts' with +.", "COLUMN")] = None,
    values: Annotated[Text, _option("What they are: resistance, ratio, shift or percent.")] = None,
    time_column: Annotated[Text, _column("The lives, or the read points.")] = None,
    start_column: Annotated[Text, _column("When parts were last seen working.")] = None,
    end_column: Annotated[Text, _column("When they were first seen failed.")] = None,
    status_column: Annotated[Text, _column("Tells failures from survivors.")] = None,
    failed: Annotated[Texts, _option("A status that means a failure; all others are survivors.", "VALUE")] = None,
    count_column: Annotated[Text, _column("The parts in each row.")] = None,
    failures_column: Annotated[Text, _column("The failures at each read point.")] = None,
    tally: Annotated[Text, _option("Those are cumulative, new, or of separate parts.")] = None,
    parts: Annotated[int | None, _option("Parts in each group, for failures at read points.")] = None,
    group: Annotated[Text, _column("Names the groups. Join several with +.", "--group", "--group-column")] = None,
    ignore: Annotated[Texts, _column("Does not matter. '*' is all that are not understood.")] = None,
    where: Annotated[Texts, _option("Read only the rows that hold this value.", "COLUMN=VALUE")] = None,
    unit: Annotated[Text, _option("The unit of the lives, where the table names none.")] = None,
    sheet: Annotated[Text, _option("The workbook's sheet, where several hold data.")] = None,
    separator: Annotated[Text, _option("',', ';', '|', tab or space.")] = None,
    decimal: Annotated[Text, _option("'.' or ',', where the file leaves it open.")] = None,
    header_row: Annotated[int | None, _option("The row of the headings, or 0 if there is none.")] = None,
) -> None:
    """Fit test-to-fail data, or on-resistance against time.

    DATA holds start, end and count (an empty end is a survivor); or times with an F or S status; or cumulative failures
    at read points. A column 'group' splits it. Lives come out in the unit of the data.
    """
    options = dict(locals())
    try:
        try:
            fit = _fit(options, drift)
        except HoldsResistances:
            fit = _fit(options, drift=True)
    except InputError as error:
        raise InputError(_as_flags(str(error))) from None
    fit = replace(fit, warnings=tuple(Notice.of(x).reworded(_as_flags(x)) for x in fit.warnings))
    if plot:
        _plot(fit, plot)
    warn(fit.warnings)
    if json:
        print_json(fit.summary())
    elif isinstance(fit, DriftFit):
        print_drift_fit(fit)
    else:
        print_life_fit(fit)


def _fit(options: Mapping[str, Any], drift: bool) -> LifeFit | DriftFit:
    def given(names: Sequence[str]) -> list[str]:
        return [name for name in names if options[name] is not False and options[name] not in (None, [])]

    drift = drift or bool(given(_DRIFT_ONLY))
    if drift and (stray := given(_LIFE_ONLY)):
        raise InputError(f"the '{stray[0]}' option is for lives, and not for on-resistance against time")
    keys = {name: options[name] for name in (*_TABLE_KEYS, *(_DRIFT_KEYS if drift else _LIFE_KEYS))}
    keys |= {"group_column": options["group"], "where": _pairs("--where", options["where"], "lot=A")}
    confidence = read_quantity("--confidence", options["confidence"], units.FRACTION, 0.5, 0.9999)
    return _drift_fit(options, keys, confidence) if drift else _life_fit(options, keys, confidence)


def _life_fit(options: Mapping[str, Any], keys: Mapping[str, Any], confidence: float) -> LifeFit:
    stresses = _pairs("--stress", options["stress"], "temperature=arrhenius")
    use = _pairs("--use", options["use"], "temperature=55")
    known = _pairs("--known", options["known"], "voltage=3")
    if options["ea"] is not None:
        name = _temperature_of(stresses, use)
        stresses[name] = "arrhenius"
        known[name] = options["ea"]
    if (use or known) and not stresses:
        raise InputError("a use condition or a known parameter needs a stress model: give --stress, or --ea")

    def is_thermal(name: str) -> bool:
        return look_up(name, stresses, "stress").casefold() == "arrhenius"

    def levels(option: str, texts: Mapping[str, str], *if_thermal: Any) -> dict[str, float]:
        kinds = {name: if_thermal if is_thermal(name) else (units.NUMBER,) for name in texts}
        return {name: read_quantity(option, text, *kinds[name]) for name, text in texts.items()}

    tested = levels("--tested", _pairs("--tested", options["tested"], "temperature=150"), units.TEMPERATURE, -200, 273)
    use_levels = levels("--use", use, units.TEMPERATURE, -200, 273)
    parameters = levels("--ea" if options["ea"] else "--known", known, units.ENERGY, -3, 3)
    fractions = options["fraction"] or ("1%", "10%")
    rate = options["use_rate"] and read_quantity("--use-rate", options["use_rate"], units.FREQUENCY, 1e-12, 1e12)
    lives = read_life_data(options["data"], stresses=stresses, tested=tested, **keys)
    return fit_life(
        lives,
        options["distribution"] or "weibull",
        method=options["method"] or "mle",
        shared_shape=options["shared_shape"],
        shape=options["shape"],
        confidence=confidence,
        fractions=[read_quantity("--fraction", text, units.FRACTION, 1e-12, 0.9999) for text in fractions],
        stresses=stresses,
        use=use_levels,
        known=parameters,
        ages=[_time("--age", text, lives.unit, rate) for text in options["age"] or ()],
        hours_per_unit=_hours_per_cycle(lives.unit, rate),
    )


def _temperature_of(stresses: Mapping[str, str], use: Mapping[str, str]) -> str:
    """The stress that --ea is for."""
    declared = {name.casefold() for name in stresses}
    thermal = [name for name, model in stresses.items() if model.casefold() == "arrhenius"]
    names = thermal or [name for name in use if name.casefold() not in declared]
    if len(names) != 1:
        raise InputError("--ea needs the one temperature that it is for, as in --use temperature=55")
    return names[0]


def _hours_per_cycle(unit: str, rate: float | None) -> float | None:
    if rate and unit not in ("", "cycles", "pulses", "operations"):
        raise InputError(f"--use-rate is for lives in cycles, and these are in {unit}")
    return 1 / (3600 * rate) if rate else None


def _drift_fit(options: Mapping[str, Any], keys: Mapping[str, Any], confidence: float) -> DriftFit:
    readings = read_drift_data(options["data"], **keys)
    return fit_drift(
        readings,
        limit=read_quantity("--limit", options["limit"] or "20%", units.FRACTION, 0.001, 3),
        confidence=confidence,
        since=_time("--since", options["since"], readings.unit) if options["since"] else 0.0,
        ages=[_time("--age", text, readings.unit) for text in options["age"] or ()],
    )


def _time(option: str, text: str, unit: str, rate: float | None = None) -> float:
    """In the unit of the data. A bare number will do only where that is not a unit of time."""
    if unit in units.TIME.factors:
        return read_quantity(option, text, units.TIME, 1e-12, 1e15) / units.TIME.factors[unit]
    with blamed_on(option):
        number, own = units.split_quantity(text)
    if not own or (unit and life_unit(own) == unit):
        return read_quantity(option, number, units.NUMBER, 1e-12, 1e30)
    if not rate:
        remedy = "Give a plain number, or --use-rate" if unit else "Give a plain number, or their --unit"
        raise InputError(f"{option} {text}: the data are {f'in {unit}' if unit else 'without a unit'}. {remedy}")
    return rate * read_quantity(option, text, units.TIME, 1e-12, 1e15)


def _plot(fit: LifeFit | DriftFit, path: Path) -> None:
    from ...reporting.plots.drift import plot_drift
    from ...reporting.plots.probability import plot_probability

    if isinstance(fit, DriftFit):
        plot_drift(fit, path)
    else:
        plot_probability(fit, path)


def _as_flags(message: str) -> str:
    """The library names a key, as in "the 'time_column' option". Here that is --time-column."""

    def flags(keys: re.Match[str]) -> str:
        return re.sub(r"'(\w+)'", lambda key: "--" + key[1].replace("_", "-"), keys[1])

    return re.sub(r"(?:the )?((?:'[a-z_]+'(?:, | or ))*'[a-z_]+') option", flags, message)


def _pairs(option: str, texts: list[str] | None, example: str) -> dict[str, str]:
    pairs = {}
    for text in texts or []:
        name, _, value = (part.strip() for part in text.rpartition("="))
        if not name or name in pairs:
            raise InputError(f"{option} {text}: name each column once, as in {example}")
        pairs[name] = value
    return pairs
