"""Times scipy's LSODA, with an analytic Jacobian, on each problem that standard input lists."""
import json
import statistics
import sys
import time

import numpy as np
from scipy.integrate import solve_ivp

results = []
for problem in json.load(sys.stdin):
    model = {"np": np}
    exec(problem["source"], model)
    rhs, jac, times = model["rhs"], model["jac"], problem["times"]
    rhs.__defaults__ = jac.__defaults__ = (None,)
    spent = []
    for turn in range(7, -1, -1):
        start = np.array(problem["initial"]) * (1 + 1e-9 * turn)
        began = time.perf_counter()
        solution = solve_ivp(rhs, (0, times[-1]), start, method="LSODA", jac=jac, t_eval=times,
                             rtol=problem["rtol"], atol=problem["atol"])
        spent.append(time.perf_counter() - began)
    results.append({"ms": 1e3 * statistics.median(spent[1:]), "rows": solution.y.T.tolist()})
json.dump(results, sys.stdout)
