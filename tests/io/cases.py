"""Running the files of tests/cases as a user would who does what each refusal advises."""

import re
from pathlib import Path

from engine.io.sources import load
from engine.study.inputs.workspace import Workspace

CASES = Path(__file__).parents[1] / "cases"
_ADVICE = re.compile(r"Use (--[\w-]+)")


def with_advice(rainscale, command, answers=None):
    """The finished command. It must ask for just the options in `answers`, in turn, and offer the value of each."""
    words = command.split()
    for flag, value in (answers or {}).items():
        refused = rainscale(*words)
        assert refused.status == 2, f"no question was asked: {refused.err}"
        assert _ADVICE.findall(refused.err)[-1:] == [flag], refused.err
        assert value.lower() in refused.err.lower()
        words += [flag, value]
    finished = rainscale(*words)
    assert finished.status == 0, finished.err
    return finished


def loaded(*paths):
    """The inputs of a study, as the Data page reads these files or folders."""
    outcome = Workspace().add([source for path in paths for source in load(CASES / path)])
    assert not outcome.refusals
    return outcome.workspace.inputs
