"""Opening what a run is pointed at: the demo, a saved study, a TOML file, or a folder or zip of data files."""

from collections.abc import Callable, Iterable
from pathlib import Path

from engine.core.errors import InputError, NeedsOption
from engine.core.notes import Caution, Note, listing
from engine.io.options import ReadOptions
from engine.io.sources import load
from engine.study.inputs.workspace import Workspace
from engine.study.storage.saved import SavedStudy, is_saved_study, load_study

NoteListener = Callable[[Iterable[Note]], None]
"""Is given notes as they arise."""

DEMO = "demo"


def open_for_run(study: str, *, start: str | None, out: Path, on_notes: NoteListener) -> SavedStudy:
    """Open a study. A file in it that cannot be read is left out, with a caution.

    Parameters
    ----------
    study
        `demo`, or a path.
    start
        The first date of those files in a folder or zip that state none.
    out
        The folder for the results. It is refused if it lies within a folder of data files.
    on_notes
        Is told what is left out.
    """
    if study == DEMO:
        return SavedStudy(None)
    path = Path(study)
    if path.suffix.lower() == ".toml" or is_saved_study(path, path.name):
        saved = load_study(path)
        if saved.workspace:
            on_notes(_open_question_notes(saved.workspace))
        return saved
    if out.resolve().is_relative_to(path.resolve()):
        raise InputError(
            f"--out {out} lies inside the study, where results would be read as data. Choose another folder."
        )
    return SavedStudy(_read_folder(path, start, on_notes))


def _open_question_notes(workspace: Workspace) -> list[Note]:
    """For each item that waits for an answer, where in the TOML file to give it."""
    return [
        Caution(
            "file_needs_option",
            'Not used: {question} Set {option} under [read."{name}"].',
            question=str(entry.question),
            option=entry.question.option,
            name=name,
        )
        for name, entry in workspace.entries.items()
        if entry.question
    ]


def _read_folder(path: Path, start: str | None, on_notes: NoteListener) -> Workspace:
    """The files of a folder or zip, read as the Data page reads uploads. Only those that could be read are kept."""
    outcome = Workspace().add(load(path))
    workspace = outcome.workspace
    refusals = list(outcome.refusals)
    if start:
        workspace, start_refusals = _with_start(workspace, start)
        refusals += start_refusals
    questions = [entry.question for entry in workspace.entries.values() if entry.question]
    questions = [question for question in questions if str(question) not in refusals]
    if not workspace.inputs.records:
        raise _why_no_records(path, refusals, questions)

    reasons = [*refusals, *map(str, questions)]
    on_notes([Caution("file_not_used", "Not used: {reason}", reason=reason) for reason in reasons])
    if outcome.passed_over:
        on_notes([Note("files_passed_over", "Not data, so passed over: {files}.", files=listing(outcome.passed_over))])
    return Workspace({name: entry for name, entry in workspace.entries.items() if entry.contents})


def _with_start(workspace: Workspace, start: str) -> tuple[Workspace, list[str]]:
    """Give a first date to every item that asks for one. Also returns why any of them is still refused."""
    asking = [name for name, entry in workspace.entries.items() if entry.question and entry.question.option == "start"]
    refusals = []
    for name in asking:
        try:
            workspace = workspace.with_options(name, ReadOptions(start=start))
        except InputError as error:
            refusals.append(str(error))
    return workspace, refusals


def _why_no_records(path: Path, refusals: list[str], questions: list[NeedsOption]) -> InputError:
    """The most useful reason. A missing first date comes first, because an option of the run can cure it."""
    for question in questions:
        if question.option == "start":
            return question
    reasons = [*refusals, *map(str, questions)]
    if reasons:
        return InputError(reasons[0])
    return InputError(f"{path.name} holds no gauge records.")
