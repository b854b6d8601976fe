"""Speed and memory, shown as ratios measured in one run: `python -m benchmarks.NAME`."""

import os

# One thread for everyone, or a ratio measures the number of idle cores. Must be set before numpy is imported.
for _variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS"):
    os.environ.setdefault(_variable, "1")
