"""The time and memory of one whole `partita` command, with its start, reading and writing, which a study leaves out."""

import json
import os
import subprocess
import sys
import time
from typing import Any

from benchmarks.bench import THREADS

# A child's peak memory starts at its parent's, so a small process stands in between.
_MEASURED = """
import resource, subprocess, sys
code = subprocess.call(sys.argv[1:])
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)
sys.exit(code)
"""


def whole_command(*words: Any, **environment: str) -> dict[str, Any]:
    """Its result.json, with `wall` seconds and `peak_mb`."""
    command = [sys.executable, "-m", "partita", *map(str, words), "--threads", str(THREADS), "--json"]
    started = time.perf_counter()
    ended = subprocess.run(
        [sys.executable, "-c", _MEASURED, *command], env=os.environ | environment, capture_output=True, check=True
    )
    return json.loads(ended.stdout) | {
        "wall": time.perf_counter() - started,
        "peak_mb": int(ended.stderr.split()[-1]) / 1024,
    }


def figures(run: dict[str, Any]) -> dict[str, str]:
    return {
        "status": run["status"],
        "proven gap": f"{run['gap']:.1%}",
        "solve (s)": f"{run['seconds']:.1f}",
        "whole command (s)": f"{run['wall']:.0f}",
        "peak memory (MB)": f"{run['peak_mb']:,.0f}",
    }
