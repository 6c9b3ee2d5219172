"""A modelled river's rows in the tables of validation and of checks that every simulated record has."""

import numpy as np
import pandas as pd

from engine.core.notes import with_code
from engine.core.table import Table
from engine.study.cache.stage import Study
from engine.study.rivers import models
from engine.workflows.downscaling.trust import Check, checks_frame, length_check
from engine.workflows.rivers.cautions import OPEN_BALANCE, POOR_KGE
from engine.workflows.rivers.scores import CALIBRATION, DRY, HELD_OUT, LARGE_DRY_MISS_POINTS

_SCORES = ["kge", "kge_of_low_flows", "nse", "volume_error_pct"]


def _by_kind_of_years(scores: Table) -> pd.DataFrame:
    """The rows of the model in use. Years that could not be held out have blank ones."""
    in_use = scores.frame[scores.frame["model"] == scores.about["river model"]]
    return in_use.set_index("scored_on").reindex([CALIBRATION, HELD_OUT, DRY])


def validation_scores(study: Study, river: str) -> Table:
    """A row for each score, in the held-out years and in the calibration years."""
    scores = models.scores(study, river)
    rows = _by_kind_of_years(scores)[_SCORES]
    values = {"value": rows.loc[HELD_OUT].to_numpy(), "calibration_value": rows.loc[CALIBRATION].to_numpy()}
    return scores.with_frame(pd.DataFrame({"score": _SCORES, **values}))


def checks(study: Study, river: str) -> Table:
    """A row for each check: of the record's length, the water balance, the held-out years and the dry ones."""
    scores = models.scores(study, river)
    rows = _by_kind_of_years(scores)
    model = models.river_model(study, river)
    open_balance = with_code(model.notes, OPEN_BALANCE)
    kge = rows.loc[HELD_OUT, "kge"]
    dry_miss = abs(rows.loc[DRY, "modelled_change_pct"] - rows.loc[DRY, "observed_change_pct"])
    all_checks = [
        length_check(model.years.length),
        Check(
            claim="The water balance closes",
            passed=not open_balance,
            measured=open_balance[0].values["finding"].capitalize() if open_balance else "It does",
            wanted="The flow is the rain less what can evaporate",
        ),
        Check(
            claim="The model follows the river in held-out years",
            passed=bool(kge >= POOR_KGE),
            measured="Too few years to test" if np.isnan(kge) else f"KGE {kge:.2f}",
            wanted=f"{POOR_KGE} or more",
        ),
        Check(
            claim="It follows the dry years",
            passed=bool(dry_miss <= LARGE_DRY_MISS_POINTS),
            measured="Too few years to test" if np.isnan(dry_miss) else f"Off by {dry_miss:.0f} points",
            wanted=f"Within {LARGE_DRY_MISS_POINTS}",
        ),
    ]
    return scores.with_frame(checks_frame(all_checks))
