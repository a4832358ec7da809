from __future__ import annotations

import argparse

from ...api import exists
from ..shared import Output, add_cross_check, add_model, chosen_model, unless_disputed, verdict_output

HELP = "decide whether there is a finite price"


def arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    add_cross_check(parser)


def run(options: argparse.Namespace) -> Output:
    model = chosen_model(options)
    result = exists(model, cross_check=options.cross_check)
    return unless_disputed(verdict_output(model, result), result.conditions)
