"""Fit the depth ratios to the reference networks, and write data/depth_ratios.toml."""

import argparse
import os
from pathlib import Path

from benchmarks.depth_ratios.fitting import fit_ratio_model, model_text
from benchmarks.depth_ratios.networks import canadian_gauges, us_gauges
from benchmarks.validation import reference
from engine.idf.estimated_ratios.model import COEFFICIENTS_FILE


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=COEFFICIENTS_FILE, help="The file to write.")
    arguments = parser.parse_args()
    if not os.environ.get(reference.VARIABLE):
        parser.error(f"Set {reference.VARIABLE} to the folder of reference records.")
    arguments.out.write_text(model_text(fit_ratio_model(us_gauges(), canadian_gauges())), encoding="utf-8")
    print(f"Wrote {arguments.out}.")


if __name__ == "__main__":
    main()
