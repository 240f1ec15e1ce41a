"""Times numpy.loadtxt on each of some files; prints the median in milliseconds."""
import json
import statistics
import sys
import time

import numpy as np

job = json.load(sys.stdin)
times = []
for path in job["paths"]:
    began = time.perf_counter()
    np.loadtxt(path, delimiter=job["delimiter"])
    times.append(1e3 * (time.perf_counter() - began))
print(json.dumps(statistics.median(times[1:])))
