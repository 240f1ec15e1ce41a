"""Times scipy's least_squares over solve_ivp (LSODA) on each fit that standard input lists."""
import json
import statistics
import sys
import time

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares


def timed(problem):
    model = {"np": np}
    exec(problem["source"], model)
    times, data, sd = (np.array(problem[key]) for key in ("times", "data", "sd"))

    def residuals(p):
        solution = solve_ivp(model["rhs"], (0, times[-1]), problem["initial"], method="LSODA",
                             jac=model["jac"], t_eval=times, args=(p.tolist(),), rtol=1e-8,
                             atol=problem["atol"])
        return ((solution.y.T - data) / sd).ravel()

    spent = []
    for turn in range(6):
        start = np.array(problem["start"]) * (1 + 1e-3 * turn)
        began = time.perf_counter()
        found = least_squares(residuals, start, bounds=(0, problem["upper"]), x_scale="jac",
                              diff_step=1e-5)
        spent.append(time.perf_counter() - began)
    return {"ms": 1e3 * statistics.median(spent[1:]), "objective": 2 * found.cost}


json.dump([timed(problem) for problem in json.load(sys.stdin)], sys.stdout)
