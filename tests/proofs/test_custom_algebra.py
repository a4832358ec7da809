"""The algebra of proofs/custom.md."""

import sympy as sp


def test_c1_the_change_of_measure():
    a, b, c, mu, s, x, z = sp.symbols("a b c mu s x z", real=True)
    tau = b + c * s
    before = a + b * z + c * (mu + s * z) - c * x - z**2 / 2
    assert sp.expand(before - (a + c * (mu - x) + tau**2 / 2 - (z - tau) ** 2 / 2)) == 0
