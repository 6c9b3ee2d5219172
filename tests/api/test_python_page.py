"""docs/python.md is true: its examples run, and it lists the whole public interface."""

import doctest
from pathlib import Path

import rainscale as api
from engine.cli.main import COMMANDS

PAGE = Path(__file__).parents[2] / "docs" / "python.md"


def test_the_examples_print_what_the_page_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    results = doctest.testfile(
        str(PAGE), module_relative=False, encoding="utf-8", optionflags=doctest.NORMALIZE_WHITESPACE
    )
    assert results.attempted > 20
    assert results.failed == 0


def test_every_command_but_the_hosts_is_a_function_and_is_listed():
    assert set(COMMANDS) - set(api.__all__) == {"app", "library"}
    page = PAGE.read_text(encoding="utf-8")
    assert [name for name in api.__all__ if f"`{name}`" not in page] == []
