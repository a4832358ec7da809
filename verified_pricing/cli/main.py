"""The `verified-pricing` command."""

from __future__ import annotations

import argparse
import importlib
import io
import json
import os
import re
import sys
from collections.abc import Sequence
from typing import NoReturn

from ..errors import InputError, NoPriceError, UndecidedError, unknown
from ..version import VERSION
from .shared import BAD_INPUT, Output, no_price, undecided
from .terminal import progress_line

COMMANDS = ("models", "exists", "price", "moments", "taylor", "grid", "check", "verify", "sweep", "audit")
INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[:300]} (see {self.prog} --help)")


def _attach_negative_values(words: Sequence[str]) -> list[str]:
    """argparse takes `-1e-3` and `-1:1:5` for flags, so join each to the flag before it."""
    joined: list[str] = []
    for word in words:
        after_flag = bool(joined) and re.fullmatch(r"--[a-z-]+", joined[-1])
        if after_flag and re.match(r"-[^-]", word) and word != "-h":
            joined[-1] += "=" + word
        else:
            joined.append(word)
    return joined


def _parse(words: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="verified-pricing",
        description="Proofs about consumption-based asset pricing models.",
        epilog="Exit status: 0 proved or passed, 1 disproved or failed, 2 bad input, 3 undecided.",
    )
    parser.add_argument("--version", action="version", version=VERSION)
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    if words and words[0] not in COMMANDS and not words[0].startswith("-"):
        raise unknown("command", words[0], COMMANDS)
    for name in words[:1] if words and words[0] in COMMANDS else COMMANDS:
        module = importlib.import_module(f".commands.{name}", __package__)
        command = commands.add_parser(name, help=module.HELP, description=module.HELP, allow_abbrev=False)
        module.arguments(command)
        command.add_argument("--json", action="store_true", help="print JSON instead of text")
        command.set_defaults(run=module.run)
    options, rest = parser.parse_known_args(_attach_negative_values(words))
    if rest and rest[0].startswith("--"):
        raise unknown(
            "flag", rest[0].partition("=")[0], [flag for flag in command._option_string_actions if flag != "-h"]
        )
    if rest:
        parser.error(f"unexpected argument {rest[0]!r}")
    return options


def main(words: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    words = sys.argv[1:] if words is None else words
    try:
        options = _parse(words)
        with progress_line():
            output: Output = options.run(options)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        if "--json" in words:
            print(json.dumps({"error": str(error)}))
        return BAD_INPUT
    except NoPriceError as error:
        output = no_price(error)
    except UndecidedError as error:
        output = undecided(error)
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return INTERRUPTED
    if "--json" in words:
        json.dump(output.data(), sys.stdout, indent=2)  # piece by piece, as a sweep's records stay on disk
    print("" if "--json" in words else output.text())
    return output.status


def run() -> NoReturn:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status = main()
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 141
    except KeyboardInterrupt:
        status = INTERRUPTED
    sys.exit(status)
