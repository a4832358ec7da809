from __future__ import annotations

import argparse

from ...compare.check import check
from ...compare.table import read_columns
from ..shared import Output, add_model, chosen_model, verdict_output

HELP = "prove whether another code's output is right"


def arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument("file", metavar="FILE", help="a CSV file")
    parser.add_argument("--state", metavar="COL", help="the column of states: a name, or a number from 1")
    parser.add_argument("--value", metavar="COL", help="the column of values")
    parser.add_argument("--rtol", default="1e-6", metavar="T", help="largest relative error that passes (1e-6)")


def run(options: argparse.Namespace) -> Output:
    model = chosen_model(options)
    return verdict_output(
        model, check(model, *read_columns(options.file, options.state, options.value), options.rtol)
    )
