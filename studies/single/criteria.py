"""The doubt that comes of what counts as a failure. Each criterion was tested on other kinds of part."""

import math
from dataclasses import replace

from ...fatigue import Interval, Life
from ...fatigue.budget import UNTESTED_FAMILY, Z
from ...fatigue.criterion import FIRST_OPEN, IN_WORDS
from ...inputs.figures import rounded
from ...inputs.notices import Code, Level, warn
from ..case.construction import likeness_to_balls
from ..case.model import Case

TWO_LAWS = Code(
    "two-laws",
    Level.CAUTION,
    "no daisy chain of this kind of part was tested. The life is the shorter of two laws: that of daisy-chained balls, "
    "and that of such parts in tests of their function. {other} gives {cycles:,g} cycles, and the interval holds both",
)
SHORT_OF_SYED = Code(
    "error-at-wafer-level",
    Level.CAUTION,
    "for the wafer-level example in SAC, the law of daisy-chained balls gives 0.58 of the life by Syed's own law",
)
ONLY_BALLS = Code(
    "only-balls",
    Level.SERIOUS,
    "every part that was tested for its function has long bars, and this one has none. The law of daisy-chained balls, "
    "{other}, gives it {cycles:,g} cycles, and the interval allows for {share:.0%} of that gap",
)
OTHER_CRITERION = Code(
    "other-criterion",
    Level.SERIOUS,
    "the fatigue constants {constants} were fitted to {fitted}, and here a failure is {used}",
)
BACKED_UP = Code(
    "backed-up",
    Level.SERIOUS,
    "joint {joint} opens after {cycles:,g} cycles, and the part is taken to work on, since others share its function. "
    "The model passes no load from a cracked joint to the rest, so this life may be far too long",
)
_A_TIE = 1.3
"""In the tested parts, no joint is simulated to open this much sooner than the one that failed them."""


def with_criterion_doubt(life: Life, interval: Interval, case: Case, rival: Life | None) -> Life:
    """The life with that interval, widened on the side of each other life that could be the true one. It warns too."""
    if (fitted := life.constants.criterion) not in (None, life.criterion) and not rival:
        warn(OTHER_CRITERION(constants=life.constants.name, fitted=IN_WORDS[fitted], used=IN_WORDS[life.criterion]))
        cause, width = "a factor of 3, assumed, for another kind of failure", Z * UNTESTED_FAMILY
        interval = interval.widened(life.mttf_cycles, cause, width, width)
    if rival:
        share = 1.0 if life.criterion == FIRST_OPEN else likeness_to_balls(case.package)
        gap = share * math.log(rival.mttf_cycles / life.mttf_cycles)
        life = replace(life, rival_cycles=life.mttf_cycles * math.exp(gap))
        said = {"other": rival.constants.name, "cycles": rounded(rival.mttf_cycles, 3)}
        if life.criterion == FIRST_OPEN:
            warn(TWO_LAWS(**said), *([SHORT_OF_SYED()] if likeness_to_balls(case.package) else []))
            interval = interval.widened(life.mttf_cycles, "a second law that no test rules out (upwards only)", up=gap)
        elif gap < 0:
            warn(ONLY_BALLS(**said, share=share))
            interval = interval.widened(life.mttf_cycles, "a second law that no test rules out (downwards only)", -gap)
    first = min(life.joints, key=lambda joint: joint.mttf_cycles)
    if life.mttf_cycles > _A_TIE * first.mttf_cycles:
        warn(BACKED_UP(joint=first.name, cycles=rounded(first.mttf_cycles, 3)))
        down = math.log(life.mttf_cycles / first.mttf_cycles)
        interval = interval.widened(life.mttf_cycles, "joints that back each other up (downwards only)", down)
    return replace(life, interval=interval)
