from __future__ import annotations

import argparse

from ...api import moments
from ..shared import Output, add_model, add_states, chosen_model, chosen_states, results_output

HELP = "prove the risk-free rate and the conditional moments of returns"
UNITS = "per period, given the state; risk_free and expected_return are gross"


def arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    add_states(parser)


def run(options: argparse.Namespace) -> Output:
    model = chosen_model(options)
    results = moments(model, chosen_states(model, options), options.digits)

    def table() -> str:
        return "\n".join(f"at {','.join(model._STATES)} = {result.at}\n{result}" for result in results)

    return results_output(model, results, UNITS, results[0].risk_free._digits, table)
