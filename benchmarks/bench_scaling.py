"""The whole `bench` command with one worker and with two, on an otherwise idle machine.

python benchmarks/bench_scaling.py

Fails unless two are at least 1.7 times as fast, with the same results.
"""

import subprocess
import sys
import time
from tempfile import TemporaryDirectory

BATCH = "--problems zdt1,zdt2 --algorithms moead-ls,moead-ls2 --seeds 14"
TARGET = 1.7


def timed(workers: int) -> tuple[float, bytes]:
    with TemporaryDirectory() as folder:
        options = [*BATCH.split(), "--workers", str(workers), "--out", folder, "--json"]
        began = time.perf_counter()
        done = subprocess.run(
            [sys.executable, "-m", "airfoilopt", "bench", *options], capture_output=True, check=True
        )
        seconds = time.perf_counter() - began
    print(f"--workers {workers}: {seconds:.1f} s")
    return seconds, done.stdout


def main() -> None:
    print(f"airfoilopt bench {BATCH}")
    (one, results), (two, others) = timed(1), timed(2)
    print(f"two are {one / two:.2f} times as fast as one (at least {TARGET})")
    print(f"the results are {'the same' if results == others else 'DIFFERENT'}")
    raise SystemExit(one / two < TARGET or results != others)


if __name__ == "__main__":
    main()
