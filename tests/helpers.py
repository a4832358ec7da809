"""Comparisons that cap the width as well as testing containment, and access to optional data."""

import json
import os
from fractions import Fraction
from pathlib import Path

import mpmath
import pytest

from verified_pricing.balls.enclosure import Enclosure, bounds
from verified_pricing.cli.main import main

ROOT = Path(__file__).parent.parent
ROUNDS = int(os.environ.get("VERIFIED_PRICING_ROUNDS", "1"))
mp = mpmath.MPContext()
mp.dps = 80


def fraction(x):
    if hasattr(x, "_mpf_"):
        negative, mantissa, exponent, _ = x._mpf_
        return (-1) ** negative * Fraction(int(mantissa)) * Fraction(2) ** int(exponent)
    return Fraction(x)


def contains(enclosure, truth, slack=1e-60):
    """Whether a finite enclosure or ball holds a number that is itself known to relative error `slack`."""
    if not isinstance(enclosure, Enclosure):
        enclosure = Enclosure(*bounds(enclosure))
    truth = fraction(truth)
    room = abs(truth) * Fraction(slack)
    return enclosure.lower - room <= truth <= enclosure.upper + room


def assert_encloses(enclosure, truth, digits, slack=1e-60):
    assert contains(enclosure, truth, slack), (enclosure, truth)
    assert enclosure.upper - enclosure.lower <= abs(fraction(truth)) / 10**digits


def peer_output(name):
    """A real output file of another code. These are not part of the repository."""
    path = ROOT.parent / "shared" / "peer-outputs" / name
    if not path.exists():
        pytest.skip("the outputs of other codes are not available")
    return path


def run(capsys, *words):
    """The exit status and everything printed."""
    status = main([str(word) for word in words])
    captured = capsys.readouterr()
    return status, captured.out + captured.err


def run_json(capsys, *words):
    status = main([*map(str, words), "--json"])
    return status, json.loads(capsys.readouterr().out)
