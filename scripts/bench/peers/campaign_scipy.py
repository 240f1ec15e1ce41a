"""Fits Sovová's closed form under three laws with scipy.

All the runs are one vector, the Jacobian is analytic, and there is one local descent from a fair guess.
It also finds the standard errors from leaving out one run at a time.
"""
import json
import sys
import time

import numpy as np
from scipy import optimize, stats

job = json.load(sys.stdin)
bed = job["bed"]
mT = bed["x0"] * bed["solidMass"] / 1e3
volume = np.pi * (bed["bedDiameter"] / 100) ** 2 / 4 * bed["bedHeight"] / 100


def model(Z, A, r, t):
    """The extract over mT, and its derivatives by Z, A, r and t. Only r is a scalar."""
    tc = (1 - r) / Z
    s = t - tc
    first = s <= 0
    last = s >= 1 + np.log1p(r * np.expm1(-A)) / A
    middle = ~(first | last)
    E, J = np.empty_like(t), np.zeros((4, t.size))
    z = Z[first]
    E[first] = -t[first] * np.expm1(-z)
    J[0, first] = t[first] * np.exp(-z)
    J[3, first] = -np.expm1(-z)
    z, a, u, c = Z[middle], A[middle], s[middle], tc[middle]
    q = 1 / (1 - r * np.exp(-a * u))
    zw = u - np.log(q * (1 - r)) / a
    g = c * np.exp(z * (zw - 1))
    E[middle] = t[middle] - g
    J[0, middle] = -g * (zw - 1 - 1 / z + q * c)
    J[1, middle] = -g * z * (q * u - zw) / a
    J[2, middle] = -g * (q - 1 / (1 - r) + z * (1 / (1 - r) - q * np.exp(-a * u)) / a)
    J[3, middle] = 1 - g * z * q
    z, a, u, c = Z[last], A[last], s[last], tc[last]
    L = np.log(r) + a + np.log(-np.expm1(-a)) - a * u
    soft, share = np.logaddexp(0, L), 1 / (1 + np.exp(-L))
    E[last] = 1 - soft / a
    J[0, last] = share * c / z
    J[1, last] = soft / a**2 + share * (1 / np.expm1(-a) + u) / a
    J[2, last] = share * (1 / z - 1 / (r * a))
    J[3, last] = share
    return E, J


def fit(runs):
    sizes = [len(run["data"]) for run in runs]
    each = lambda key: np.repeat([run[key] for run in runs], sizes)
    minutes, grams = np.concatenate([run["data"] for run in runs]).T
    rho, Q = 1e3 * each("solventDensity"), each("flowRate") / 6e4
    x = 1e3 * (1 / (each("temperature") + 273.15) - 1 / 323.15)
    density, velocity = np.log(rho / 850), np.log(Q / rho / (8 / 6e4 / 850))
    passes, y = rho * volume / Q, grams / 1e3 / mT
    cache = {}

    def both(p):
        """The parameters are ln YsRef, k, a / 1000, ln kyaRef, n, ln kxaRef, E / 1000 R and r."""
        key = p.tobytes()
        if key not in cache:
            Ys = np.exp(p[0] + (p[1] - 1) * density + p[2] * x)
            Z = np.exp(p[3] + p[4] * velocity) * passes
            A = np.exp(p[5] - p[6] * x) * passes * bed["x0"] / Ys
            t = 60 * minutes * Q * Ys / mT
            E, (byZ, byA, byR, byT) = model(Z, A, p[7], t)
            s, z, a = byT * t - byA * A, byZ * Z, byA * A
            cache[key] = E - y, np.array([s, s * density, s * x, z, z * velocity, a, -a * x, byR]).T
        return cache[key]

    start = [np.log(0.006), 6, -3, np.log(2e-3), 0.5, np.log(4e-5), 3.6, 0.6]
    best = optimize.least_squares(
        lambda p: both(p)[0], start, lambda p: both(p)[1],
        bounds=([-np.inf] * 7 + [0], [np.inf] * 7 + [1]),
        x_scale="jac", ftol=1e-10, xtol=1e-10, gtol=1e-12,
    )
    J, e = best.jac.reshape(len(runs), -1, 8), best.fun.reshape(len(runs), -1, 1)
    own = J.transpose(0, 2, 1) @ J
    moves = np.linalg.solve(own.sum(0) - own, J.transpose(0, 2, 1) @ e)[..., 0]
    errors = np.sqrt((moves**2).sum(0) * (len(runs) - 1) / len(runs))
    return 2 * best.cost * mT**2, stats.t.ppf(0.975, len(runs) - 1) * errors


times, objectives = [], []
for runs in job["campaigns"]:
    began = time.perf_counter()
    objectives.append(fit(runs)[0])
    times.append(time.perf_counter() - began)
print(json.dumps({"ms": 1e3 * float(np.median(times[5:])), "objectives": objectives}))
