"""The years of a climate run that stand for its climate."""

from engine.core.errors import InputError
from engine.core.time.blocks import NORMAL_YEARS
from engine.core.time.years import Years


def compared_years(available: Years, chosen: Years | None, subject: str) -> Years:
    """The years of a run that are compared: the chosen ones, or else its last 30.

    The same rule gives the future of a scenario run and the baseline of a historical run.

    Parameters
    ----------
    available
        The years that the run covers.
    chosen
        The years that the user asked for, if any. They are refused unless the run covers them all.
    subject
        What the refusal calls the run.

    Examples
    --------
    >>> print(compared_years(Years(2006, 2100), None, "RCP8.5"))
    2071-2100
    >>> print(compared_years(Years(2006, 2100), Years(2041, 2070), "RCP8.5"))
    2041-2070
    """
    if chosen is None:
        return available.latest(NORMAL_YEARS)
    if not available.holds(chosen):
        raise InputError(f"{subject} covers {available}, not the chosen {chosen}.")
    return chosen
