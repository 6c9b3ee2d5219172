import numpy as np
import pandas as pd

from engine.batch.checkpoint import Checkpoint, checkpoint_bytes
from engine.core.notes import Caution, Note
from engine.core.table import Table
from engine.core.time.years import Years
from engine.report.briefing.page import Page
from engine.report.document import Section
from engine.study.chain import StationResults


def test_a_checkpoint_keeps_rows_facts_and_the_codes_of_notes(tmp_path):
    note = Note("short", "{station} has {years} years.", station="Sira", years=np.int64(8))
    caution = Caution("period", "It covers {period}.", period=Years(1971, 1978))
    refusal = Caution("stage_refused", "No.")
    table = Table(pd.DataFrame({"station": ["Sira"], "depth_mm": [0.1 + 0.2]}), {"seed": "1"}, (note, caution))
    section = Section(Page("<h2>Sira</h2>", (caution,)), "<figure>", "<table>", ["spi"], (note, caution))
    path = tmp_path / "Sira.zip"
    path.write_bytes(checkpoint_bytes(StationResults({"idf": table}, (refusal,)), section))

    checkpoint = Checkpoint(path)
    assert checkpoint.table_names == ["idf"]
    assert checkpoint.section() == section
    restored = checkpoint.table("idf")
    pd.testing.assert_frame_equal(restored.frame, table.frame, check_exact=True)
    assert restored.about == table.about
    notes = (*restored.notes, *checkpoint.refusals)
    assert notes == (note, caution, refusal)
    assert [(type(note), note.code, note.values) for note in notes] == [
        (Note, "short", {"station": "Sira", "years": 8}),
        (Caution, "period", {"period": "1971-1978"}),
        (Caution, "stage_refused", {}),
    ]
