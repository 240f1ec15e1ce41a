"""Times scipy's solve_ivp on the peak of an SIR epidemic, for a part of a Saltelli design."""
import json
import sys
import time

import numpy as np
from scipy.integrate import solve_ivp
from scipy.stats import qmc

task = json.load(sys.stdin)


def rhs(t, y, beta, gamma):
    infections = beta * y[0] * y[1]
    return [-infections, infections - gamma * y[1], gamma * y[1]]


def turning(t, y, beta, gamma):
    return beta * y[0] - gamma


def peak(values, method):
    solution = solve_ivp(rhs, (0, task["end"]), [999, 1, 0], method=method, args=tuple(values),
                         events=turning, rtol=1e-8, atol=1e-11)
    return max([solution.y[1].max(), *(y[1] for y in solution.y_events[0])])


low, high = np.array(task["bounds"]).T
cube = qmc.scale(qmc.Sobol(4, seed=1).random(task["samples"]), [*low, *low], [*high, *high])
design = np.vstack([cube[:, pair] for pair in ([0, 1], [2, 3], [2, 1], [0, 3], [0, 3], [2, 1])])
times = {}
for method in ("DOP853", "LSODA"):
    began = time.perf_counter()
    mean = np.mean([peak(values, method) for values in design.tolist()])
    times[method] = 1e3 * (time.perf_counter() - began)
method = min(times, key=times.get)
json.dump({"ms": times[method], "method": method, "mean": mean}, sys.stdout)
