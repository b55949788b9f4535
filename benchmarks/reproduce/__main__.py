"""Reproduce the evaluation of Zhou, Johnson and Weiskopf, "Data-Driven Space-Filling Curves".

Writes the figures to a folder, and prints the tables of docs/evaluation.md. DDSFC_DATA adds the real data.
"""

import argparse
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1]))

import authors
import averages
import ensembles
import grids
import particles
import trees
from inputs import Inputs
from report import Report

from real_data import real_data_folder

SECTIONS = (
    grids.compare_on_a_slice,
    grids.sweep_alpha,
    grids.compare_on_a_sphere,
    trees.five_balls,
    trees.time_against_grids,
    averages.autocorrelations,
    averages.further_volumes,
    ensembles.boxplots,
    particles.dam_breaks,
    authors.compare_cycles,
    authors.compare_scores,
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python benchmarks/reproduce", description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default="figures", help="the folder for the figures")
    parser.add_argument("--quick", action="store_true", help="a smoke run on smaller data")
    args = parser.parse_args()
    try:
        inputs = Inputs(real_data_folder(), args.quick)
        args.output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        parser.error(str(error))
    if inputs.folder is None:
        print("DDSFC_DATA is not set: generated data only, and no comparison with the authors' curves.")
    report = Report(args.output, dpi=40 if args.quick else 130)
    for section in SECTIONS:
        section(inputs, report)
    print(f"\nThe figures are in {args.output}.")


if __name__ == "__main__":
    main()
