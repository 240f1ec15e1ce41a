"""Times variable projection for A -> B -> C in numpy and scipy, on the spectra of standard input."""
import json
import os
import statistics
import sys
import time

# Matrices this small are quicker on one thread.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares, nnls

table = np.array(json.load(sys.stdin))
times, readings = table[:, 0], np.ascontiguousarray(table[:, 1:])


def rates(_, y, k1, k2):
    """The species, then their sensitivities to k1 and to k2."""
    a, b, _, a1, b1, _, a2, b2, _ = y
    return [-k1 * a, k1 * a - k2 * b, k2 * b,
            -k1 * a1 - a, k1 * a1 + a - k2 * b1, k2 * b1,
            -k1 * a2, k1 * a2 - k2 * b2 - b, k2 * b2 + b]


def fit(start):
    last = {}

    def solved(k):
        if last.get("k") != tuple(k):
            y = solve_ivp(rates, (0, times[-1]), [1.0] + [0.0] * 8, method="LSODA", t_eval=times,
                          args=tuple(k.tolist()), rtol=1e-8, atol=1e-11).y.T
            q, r = np.linalg.qr(y[:, :3])
            right = q.T @ readings
            spectra = np.linalg.solve(r, right)
            for column in np.flatnonzero((spectra < 0).any(axis=0)):
                spectra[:, column] = nnls(r, right[:, column])[0]
            last.update(k=tuple(k), y=y, q=q, spectra=spectra)
        return last["y"], last["q"], last["spectra"]

    def residuals(k):
        y, _, spectra = solved(k)
        return (y[:, :3] @ spectra - readings).ravel()

    def jacobian(k):
        y, q, spectra = solved(k)
        slopes = (y[:, 3:6], y[:, 6:9])
        return np.column_stack([((w - q @ (q.T @ w)) @ spectra).ravel() for w in slopes])

    return least_squares(residuals, start, jacobian, bounds=([0, 0], [5, 3]), x_scale="jac",
                         ftol=1e-11, xtol=1e-11, gtol=1e-11)


spent = []
for turn in range(14):
    began = time.perf_counter()
    found = fit(np.array([2, 0.2]) * (1 + 1e-3 * (turn % 6)))
    spent.append(time.perf_counter() - began)
json.dump({"ms": 1e3 * statistics.median(spent[3:]), "objective": 2 * found.cost}, sys.stdout)
