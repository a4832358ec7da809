"""Prices Burnside's model on QuantEcon's Markov chains, and writes quantecon_burnside_*.csv. Needs `quantecon`."""

from pathlib import Path

import numpy as np
import quantecon

BETA, GAMMA, MEAN, PERSISTENCE, SIGMA, STATES = 0.95, 2.5, 0.0179, 0.9, 0.0153, 25

if __name__ == "__main__":
    for method in (quantecon.tauchen, quantecon.rouwenhorst):
        chain = method(STATES, PERSISTENCE, SIGMA, mu=(1 - PERSISTENCE) * MEAN)
        discounted = BETA * chain.P * np.exp((1 - GAMMA) * chain.state_values)
        ratio = np.linalg.solve(np.eye(STATES) - discounted, discounted.sum(axis=1))
        path = Path(__file__).with_name(f"quantecon_burnside_{method.__name__}.csv")
        np.savetxt(path, np.column_stack([chain.state_values, ratio]), delimiter=",", header="x,ratio")
