"""Commands say first that a result rests on suspect values, and how to leave them out."""

import io
import shlex

import pandas as pd
import pytest

from engine.cli.main import main
from tests.support import showers


def run(capsys, *words):
    with pytest.raises(SystemExit) as ended:
        main([str(word) for word in words])
    assert ended.value.code == 0
    printed = capsys.readouterr()
    return pd.read_csv(io.StringIO(printed.out)), printed.err.splitlines()


@pytest.mark.parametrize("gauges", [["Hill top"], ["Hill top", "Vale"]])
def test_the_printed_option_leaves_out_the_faults_and_nothing_else(capsys, tmp_path, gauges):
    days = pd.date_range("1971-01-01", "1980-12-31", name="date")
    frame = pd.DataFrame({gauge: showers(len(days), seed) for seed, gauge in enumerate(gauges)}, days)
    frame.loc["1971-04-11", "Hill top"] = 900
    frame.loc["1975", "Hill top"] = 0
    frame.to_csv(tmp_path / "rain.csv")

    _, said = run(capsys, "read", tmp_path / "rain.csv", "--variable", "precip")
    assert said[0].startswith("Caution: ") and "900 mm on 1971-04-11" in said[0]
    option = shlex.split(said[2].partition("use ")[2])
    table, said = run(capsys, "read", tmp_path / "rain.csv", "--variable", "precip", *option)
    assert table["value"].count() == frame.size - 1 - 365
    assert table["value"].max() < 900
    assert not any("--leave-out" in line for line in said)
