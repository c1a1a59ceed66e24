"""The doubt that comes of what counts as a failure. Each criterion was tested on other kinds of part."""

import math

from ...fatigue import Life
from ...fatigue.budget import UNTESTED_FAMILY, Z
from ...fatigue.criterion import IN_WORDS
from ...inputs.figures import rounded
from ...inputs.notices import Code, Level, warn

TWO_LAWS = Code(
    "two-laws",
    Level.CAUTION,
    "no daisy chain of this kind of part was tested. The life is the shorter of two laws: that of daisy-chained balls, "
    "and that of such parts in tests of their function. {other} gives {cycles:,g} cycles, and the interval holds both",
)
OTHER_CRITERION = Code(
    "other-criterion",
    Level.SERIOUS,
    "the fatigue constants {constants} were fitted to {fitted}, and here a failure is {used}",
)
BACKED_UP = Code(
    "backed-up",
    Level.SERIOUS,
    "the life is that of the last of the {count} joints of '{function}', whose first opens after {cycles:,g} cycles. "
    "Every tested part failed at a single joint, and the model passes no load from a cracked joint to the others, so "
    "this life may be far too long",
)
_A_TIE = 1.1


def criterion_widths(life: Life, rival: Life | None) -> dict[str, float]:
    """By cause, the half-widths that join the interval, in ln(life). It warns of each."""
    widths = {}
    if rival:
        warn(TWO_LAWS(other=rival.constants.name, cycles=rounded(rival.mttf_cycles, 3)))
        widths["the gap to a second law, which no test rules out"] = math.log(rival.mttf_cycles / life.mttf_cycles)
    elif (fitted := life.constants.criterion) not in (None, life.criterion):
        warn(OTHER_CRITERION(constants=life.constants.name, fitted=IN_WORDS[fitted], used=IN_WORDS[life.criterion]))
        widths["a factor of 3, assumed, for another kind of failure than was fitted"] = Z * UNTESTED_FAMILY
    function = life.critical.function
    parallel = [joint.mttf_cycles for joint in life.joints if function and joint.function == function]
    if parallel and life.mttf_cycles > _A_TIE * min(parallel):
        warn(BACKED_UP(count=len(parallel), function=function, cycles=rounded(min(parallel), 3)))
        widths["joints that back each other up"] = math.log(life.mttf_cycles / min(parallel))
    return widths
