"""Fits Sovová's closed form with scipy: vectorised, analytic Jacobian, one local descent."""
import json
import sys
import time

import numpy as np
from scipy import optimize, stats

job = json.load(sys.stdin)
c = job["conditions"]
m, Q, Ys = c["solidMass"] / 1e3, c["flowRate"] / 6e4, c["solubility"]
mT = c["x0"] * m
ts = mT / (Q * Ys)


def model(p, t):
    """The extract over mT, and its derivatives by Z, A and r."""
    Z, A, r = p
    tc = (1 - r) / Z
    tf = tc + 1 + np.log1p(r * np.expm1(-A)) / A
    E, J = np.empty_like(t), np.zeros((t.size, 3))
    first, last = t <= tc, t >= tf
    middle = ~(first | last)
    E[first] = -t[first] * np.expm1(-Z)
    J[first, 0] = t[first] * np.exp(-Z)
    s = t[middle] - tc
    q = 1 / (1 - r * np.exp(-A * s))
    zw = s - np.log(q * (1 - r)) / A
    g = tc * np.exp(Z * (zw - 1))
    E[middle] = t[middle] - g
    J[middle, 0] = -g * (zw - 1 - 1 / Z + q * tc)
    J[middle, 1] = -g * Z * (q * s - zw) / A
    J[middle, 2] = -g * (q - 1 / (1 - r) + Z * (1 / (1 - r) - q * np.exp(-A * s)) / A)
    s = t[last] - tc
    L = np.log(r) + A + np.log(-np.expm1(-A)) - A * s
    soft, share = np.logaddexp(0, L), 1 / (1 + np.exp(-L))
    E[last] = 1 - soft / A
    J[last, 0] = share * tc / Z
    J[last, 1] = soft / A**2 + share * (1 / np.expm1(-A) + s) / A
    J[last, 2] = share * (1 / Z - 1 / (r * A))
    return E, J


def fit(rows):
    rows = np.array(rows)
    t = np.repeat(rows[:, 0] * 60 / ts, rows.shape[1] - 1)
    y = rows[:, 1:].ravel() / 1e3 / mT
    cache = {}

    def both(p):
        key = p.tobytes()
        if key not in cache:
            cache[key] = model(p, t)
        return cache[key]

    best = optimize.least_squares(
        lambda p: both(p)[0] - y, [1.5, 0.6, 0.65], lambda p: both(p)[1],
        bounds=([0, 0, 0], [1000, 1000, 1]), x_scale="jac", ftol=1e-10, xtol=1e-10, gtol=1e-12,
    )
    freedom = y.size - 3
    errors = np.sqrt(np.diag(np.linalg.inv(best.jac.T @ best.jac)) * 2 * best.cost / freedom)
    return 2 * best.cost * mT**2, stats.t.ppf(0.975, freedom) * errors


times, objectives = [], []
for rows in job["tables"]:
    began = time.perf_counter()
    objectives.append(fit(rows)[0])
    times.append(time.perf_counter() - began)
print(json.dumps({"ms": 1e3 * float(np.median(times[5:])), "objectives": objectives}))
