"""A mission's numbers in words, for its report and for the terminal."""

import math
from collections.abc import Sequence

from ...inputs.figures import figures
from ..cells import Cells, tabled
from ..records.mission import (
    FieldLife,
    GoalInYears,
    MechanismLife,
    MissionOutline,
    MissionSummary,
    QualificationPlan,
    QualificationSummary,
    SolderCycles,
)

FOREVER = 1e6
"""Years. No model here can tell longer lives apart."""
_UNLIKELY = 0.01


def title(name: str) -> str:
    """A mechanism's key as a heading."""
    return name.replace("_", " ").capitalize()


def fraction_text(fraction: float) -> str:
    """In %, ppm or ppb."""
    for least, unit, name in ((1e-3, 1e-2, "%"), (1e-6, 1e-6, " ppm"), (1e-12, 1e-9, " ppb")):
        if fraction >= 0.9995 * least:
            return f"{fraction / unit:.3g}{name}"
    return "< 0.001 ppb"


def years_text(years: float | None) -> str:
    """None is a life without end."""
    return f"> {FOREVER:,.0f}" if years is None or years > FOREVER else figures(years)


def time_text(seconds: float) -> str:
    """In the largest unit that it fills."""
    size, name = next(((s, n) for s, n in ((172800, "d"), (3600, "h"), (60, "min")) if seconds >= s), (1, "s"))
    return f"{figures(seconds / min(size, 86400))} {name}"


def percent(share: float) -> str:
    """Such as "90%"."""
    return f"{100 * share:.4g}%"


def headline(summary: MissionSummary) -> str:
    """The verdict, with whatever keeps it from being settled."""
    doubts = []
    if summary.verdict in ("pass", "fail") and not summary.confident:
        doubts.append(f"not with {percent(summary.goal.confidence)} confidence")
    if not summary.forms_agree:
        doubts.append("forms of the model disagree")
    return summary.verdict.upper() + (f", but {', and '.join(doubts)}" if doubts else "")


def verdict(summary: MissionSummary) -> str:
    """The result in a few sentences."""
    goal, bounds = summary.goal, summary.total.bounds
    when = f"in {goal.years:.4g} years, against a goal of {fraction_text(goal.fraction)}"
    text = f"{fraction_text(summary.total.fraction)} fail {when}."
    if bounds:
        low, high = fraction_text(bounds.fraction_low), fraction_text(bounds.fraction_high)
        confidence = f"{percent(goal.confidence)} confidence"
        if summary.verdict in ("shown", "not shown"):
            text = f"With {confidence}, no more than {high} fail {when}."
            text += " This rests on a test in which nothing failed, so the true figure may be far lower."
        elif bounds.fraction_high > 0:
            text += f" The bounds are {low} and {high}, each with {confidence}."
    if limiting := summary.limiting_mechanism:
        text += f" The limiting mechanism is {title(limiting).lower()}."
    return text


def result_table(summary: MissionSummary) -> Cells:
    """The figures for each mechanism and in total. "<" and ">" mark those from a test without failures."""
    rows: list[tuple[str, FieldLife]] = [*((title(x.name), x) for x in summary.mechanisms), ("Total", summary.total)]
    if both := summary.frequency_term:
        word, other = ("without", both.left_out) if both.used else ("with", both.included)
        rows.append((f"Total {word} the frequency term", other))
    return tabled([{"Mechanism": name} | _life_cells(life, summary.goal) for name, life in rows])


def _life_cells(life: FieldLife, goal: GoalInYears) -> dict[str, str]:
    def marked(sign: str, text: str) -> str:
        return f"{sign} {text}" if life.life_is_lower_bound and text[0].isdigit() else text

    def fit(value: float | None) -> str:
        return "< 0.001" if value is not None and value < 1e-3 else marked("<", figures(value))

    failed = {f"Failed in {goal.years:.4g} years": marked("<", fraction_text(life.fraction))}
    years = {f"Years to {fraction_text(goal.fraction)}": marked(">", years_text(life.years_to_goal))}
    if life.bounds:
        failed[f"At most ({percent(goal.confidence)})"] = fraction_text(life.bounds.fraction_high)
        years[f"At least ({percent(goal.confidence)})"] = years_text(life.bounds.years_to_goal_low)
    mean = {"Mean life, years": marked(">", years_text(life.mttf_years))}
    return failed | years | mean | {"Mean FIT": fit(life.fit), "FIT at the end": fit(life.fit_at_end)}


def bound_note(summary: MissionSummary) -> str:
    """What the marks in that table mean, if it has any."""
    if not any(mechanism.life_is_lower_bound for mechanism in summary.mechanisms):
        return ""
    return (
        'An estimate from a test without failures has "<" or ">". It is a bound of little confidence: rely on the '
        '"At most" and "At least" columns.'
    )


def phase_table(summary: MissionOutline, mechanisms: Sequence[MechanismLife] = ()) -> Cells:
    """Each phase's time, temperatures and cycles, and its share of each mechanism's damage."""
    header = ["Phase", "Time", "Hours", "Junction, C", "Cycles a year"]
    header += [f"{title(mechanism.name)} damage" for mechanism in mechanisms]
    rows = []
    for index, phase in enumerate(summary.phases):
        ends = dict.fromkeys(str(round(end)) for end in phase.range_c or phase.junction_c or ())
        hours = phase.share * summary.goal.years * 8760
        row = [phase.name, f"{100 * phase.share:.3g}%", f"{hours:,.0f}", " to ".join(ends) or "-"]
        row.append(figures(phase.cycles_per_year, whole=True))
        rows.append(row + [f"{mechanism.phase_shares[index]:.0%}" for mechanism in mechanisms])
    return header, rows


def other_form_table(summary: MissionSummary) -> Cells:
    """The total and the verdict by each other form."""
    rows = [
        [title(x.mechanism), x.form[0].upper() + x.form[1:], fraction_text(x.fraction), title(x.verdict)]
        for x in summary.other_forms
    ]
    return ["Mechanism", "Form", "Failed in all", "Verdict"], rows


def model_text(mechanism: MechanismLife) -> str:
    """A mechanism's model, and what its bounds rest on."""
    sets = "; ".join(constants["name"] for constants in mechanism.constants)
    sets = f"for other cycles {sets}" if mechanism.simulations else sets
    text = f"{mechanism.model} ({sets}), with Weibull shape {mechanism.shape:.3g}."
    if (evidence := mechanism.evidence) and mechanism.bounds and mechanism.bounds.fraction_high >= 1e-12:
        factor = figures(math.exp(min(evidence.law_scatter, 700)), 2)
        text += f" The bounds rest on {evidence.basis}, and on a factor of {factor} in life (one sigma) for the model."
    return text


def logs_read(summary: MissionOutline, solder: SolderCycles) -> list[str]:
    """What was read from each log, and from the table of failures."""
    lines = [*(phase.log.read for phase in summary.phases if phase.log), solder.read]
    return list(dict.fromkeys(filter(None, lines)))


def chamber_text(summary: QualificationSummary) -> str:
    """A qualification's chamber cycle."""
    chamber = summary.chamber
    return (
        f"{chamber.low_c:g} to {chamber.high_c:g} C, {chamber.ramp_k_per_min:.3g} K/min, "
        f"{time_text(chamber.dwell_s)} dwells, {figures(86400 / chamber.period_s)} cycles a day"
    )


def equivalence(summary: QualificationSummary) -> str:
    """A qualification's main result."""
    cycles = summary.equivalent_cycles
    text = (
        f"{cycles_text(cycles)} chamber cycles do the solder damage of {summary.goal.years:.4g} years of use. "
        f"The chamber: {chamber_text(summary)}."
    )
    if years := summary.mttf_years:
        least = "at least " * (summary.life_is_lower_bound and years <= FOREVER)
        text += f" The solder's mean life in use is {least}{years_text(years)} years."
    return text


def cycles_text(cycles: float) -> str:
    """Whole cycles, unless they are few."""
    return figures(cycles, 2, whole=True)


def plan_heading(summary: QualificationSummary) -> str:
    """What the plans show."""
    goal = summary.goal
    return (
        f"Cycles that show at most {fraction_text(goal.fraction)} failed, with {percent(goal.confidence)} "
        f"confidence and a Weibull shape of {summary.shape:.3g}"
    )


def law_notes(summary: QualificationSummary) -> list[str]:
    """How far the acceleration law could move a qualification's cycles."""
    notes = [
        f"The plans take the law, {summary.model}, as exact. To cover its uncertainty with "
        f"{percent(summary.goal.confidence)} confidence too, multiply the cycles by {summary.law_margin:.3g}."
    ]
    others = [f"{cycles_text(other.equivalent_cycles)} by {other.form}" for other in summary.other_forms]
    return notes + ([f"The equivalent cycles would be {'; '.join(others)}."] if others else [])


def plan_table(summary: QualificationSummary) -> Cells:
    """The cycles and days of each plan, by parts and by failures allowed."""
    cells = {(x.parts, x.failures): f"{x.cycles:,} ({figures(x.days, 2)} days)" for x in summary.plans}
    sizes, counts = (sorted(set(each)) for each in zip(*cells, strict=True))
    rows = [[f"{parts:,}", *(cells.get((parts, count), "-") for count in counts)] for parts in sizes]
    return ["Parts", *map(failures_text, counts)], rows


def chance_table(summary: QualificationSummary) -> Cells | None:
    """The chance of passing, which hardly depends on the number of parts. None where no test of the part tells."""
    least_known = _UNLIKELY if summary.life_is_lower_bound else 0
    if all(plan.chance_to_pass is None or plan.chance_to_pass < least_known for plan in summary.plans):
        return None
    counts = sorted({plan.failures for plan in summary.plans})
    alike = ([plan for plan in summary.plans if plan.failures == count] for count in counts)
    least = [min(plans, key=lambda plan: plan.chance_to_pass or 0) for plans in alike]
    return ["Parts", *map(failures_text, counts)], [["Any of these", *(_chance(summary, plan) for plan in least)]]


def chance_heading(summary: QualificationSummary) -> str:
    """What those chances assume."""
    least = "at least " if summary.life_is_lower_bound else ""
    life = figures(summary.predicted_mttf_cycles)
    return f"The chance of passing, for a mean life in the chamber of {least}{life} cycles"


def fixed_length_table(summary: QualificationSummary) -> Cells:
    """The parts that a test of given length needs."""
    rows = [
        [f"{plan.cycles:,}", str(plan.failures), f"{plan.parts:,}", _chance(summary, plan)]
        for plan in summary.fixed_length
    ]
    return ["Cycles", "Failures allowed", "Parts needed", "Chance of passing"], rows


def failures_text(count: int) -> str:
    """How many failures a plan allows."""
    return {0: "No failure", 1: "1 failure"}.get(count, f"{count} failures")


def _chance(summary: QualificationSummary, plan: QualificationPlan) -> str:
    if (chance := plan.chance_to_pass) is None:
        return "-"
    if chance > 0.99:
        return "> 99%"
    if chance < _UNLIKELY:
        return "unknown" if summary.life_is_lower_bound else f"< {_UNLIKELY:.0%}"
    return f"{'> ' * summary.life_is_lower_bound}{chance:.0%}"
