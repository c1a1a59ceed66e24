"""What counts as a failure, and so which joints can end a part's life."""

from collections.abc import Sequence

FIRST_OPEN, FUNCTION = CRITERIA = ("first-open", "function")
IN_WORDS = {
    FIRST_OPEN: "the first open joint, as in a daisy chain",
    FUNCTION: "the loss of a function, once all of its joints are open",
}
Functions = Sequence[str | None]
"""For each joint, the function that it shares with those that back it up. None if it stands alone."""


def deciding(lives: Sequence[float], functions: Functions) -> list[int]:
    """The joints that are each the last of their function to open. The first of these to open fails the part.

    Cracks are taken to shed no load, so each joint keeps the life that it has in the whole part.
    """
    last: dict[str | int, int] = {}
    for joint, life in enumerate(lives):
        function = (functions[joint] if functions else None) or joint
        if function not in last or life > lives[last[function]]:
            last[function] = joint
    return sorted(last.values())
