"""python meter.py SECONDS COMMAND...: run a command; print its time and peak memory as JSON."""

import json
import resource
import subprocess
import sys
import time

started, finished = time.perf_counter(), True
try:
    subprocess.run(sys.argv[2:], timeout=float(sys.argv[1]), check=True)
except subprocess.TimeoutExpired:
    finished = False
seconds = time.perf_counter() - started
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (
    1 if sys.platform == "darwin" else 1024
)
print(
    "\n"
    + json.dumps(
        {"seconds": round(seconds, 2), "megabytes": round(peak / 1e6), "finished": finished}
    )
)
