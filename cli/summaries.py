"""A run's summary on the terminal."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..inputs.figures import figures
from ..reporting.run.text import convergence_table, convergence_words, measure_label, sensitivity_table, what_to_measure
from .output import print_json, print_table, warn

if TYPE_CHECKING:
    from ..fatigue import Interval, JointLife
    from ..studies import Run

_SHOWN = 8
_WORTH_SHOWING = 1.05


def show_run(run: "Run", as_json: bool) -> None:
    """Warnings go to standard error, and the rest to standard output."""
    warn(run.summary["warnings"])
    if as_json:
        print_json(run.summary)
        return
    summary, folder = run.result.overview, run.folder
    print(summary.title, end="\n\n")
    if (life := summary.life) and (judged := run.result.judgement.life):
        print(f"Mean life            {figures(life.mttf_cycles)} cycles (Darveaux, constants {life.constants})")
        if interval := life.interval:
            limits = f"{figures(interval.low_cycles)} to {figures(interval.high_cycles)}"
            print(f"{interval.level:.0%} prediction       {limits} cycles")
        print(f"Characteristic life  {figures(life.characteristic_cycles)} cycles")
        print(f"A failure is         {life.criterion_words}")
        print(f"Critical joint       {summary.critical_joint}, {life.side} side", end="\n\n")
        if interval:
            _print_causes(interval)
        if rows := summary.sensitivity:
            print_table(*sensitivity_table(rows))
            print(what_to_measure(rows), end="\n\n")
        if found := summary.convergence:
            print_table(*convergence_table(found))
            print(convergence_words(found), end="\n\n")
        _print_lives(judged.joints)
    elif summary.critical_joint:
        print(f"Most strained joint  {summary.critical_joint}", end="\n\n")
    measures = [(*measure_label(name), value) for name, value in summary.measures.items()]
    print_table(["measure", "value"], [(words, f"{value:.4g} {unit}".strip()) for words, unit, value in measures])
    solver = summary.solver
    print(f"\n{solver['dofs']:,} unknowns, {solver['steps']} steps, {solver['seconds']:.1f} s. Results are in {folder}")


def _print_lives(joints: "Sequence[JointLife]") -> None:
    rows = []
    for joint in sorted(joints, key=lambda joint: joint.mttf_cycles)[:_SHOWN]:
        works = (*joint.delta_w_mpa.values(), joint.driving_work_mpa)
        name = ", ".join(filter(None, (joint.name, joint.function))) + ("" if joint.resolved else " (rough)")
        rows.append([name, *(f"{work:.3g}" for work in works), figures(joint.mttf_cycles)])
    print_table(["joint", "work, package side, MPa", "board side", "driving", "mean life"], rows)
    if len(joints) > _SHOWN:
        print(f"... and {len(joints) - _SHOWN} that last longer")
    print()


def _print_causes(interval: "Interval") -> None:
    if causes := interval.causes:
        rows = [(cause, f"{factor:.2f}") for cause, factor in causes.items() if factor >= _WORTH_SHOWING]
        print_table(["the interval comes from", "factor"], rows)
    else:
        print(f"The interval rests on {interval.basis}.")
    print()
