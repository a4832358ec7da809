from __future__ import annotations

import argparse

from ...api import price
from ...results import aligned
from ..shared import (
    Output,
    add_model,
    add_proof_options,
    add_states,
    chosen_model,
    chosen_states,
    proof_options,
    results_output,
    unless_disputed,
)

HELP = "prove reference values to any number of digits"


def arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    add_states(parser)
    add_proof_options(parser)


def run(options: argparse.Namespace) -> Output:
    model = chosen_model(options)
    results = price(model, chosen_states(model, options), options.digits, **proof_options(options))

    def table() -> str:
        rows = [[",".join(model._STATES), "price"]]
        for result in results:
            rows.append([result.at, str(result)])
            if result.cross_check:
                rows.append(["", str(result.cross_check)])
        return aligned(rows)

    return unless_disputed(
        results_output(model, results, model._UNITS, results[0]._digits, table),
        (result.cross_check for result in results),
    )
