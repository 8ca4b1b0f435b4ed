"""`python -m benchmarks [NAME ...]` runs each benchmark in a process of its own, all of them by default."""

import os
import subprocess
import sys

ALL = [
    "resolving",
    "worst_case",
    "plans",
    "regional",
    "one_closure",
    "whole_region",
    "regional_design",
    "risk",
    "access",
    "restore",
    "fitting",
    "time_limits",
    "first_run",
    "chicago",
    "milp_backends",
    "equilibrium",
    "regional_equilibrium",
    "importing",
    "openstreetmap",
    "service",
    "what_if",
    "ranking_workers",
    "page",
    "soak",
]

if unknown := [name for name in sys.argv[1:] if name not in ALL]:
    sys.exit(f"There is no benchmark {unknown[0]}. Choose from: {' '.join(ALL)}")
os.environ["ROADHOLD_CACHE_BYTES"] = "0"  # every job solves its own first equilibrium
failed = [name for name in sys.argv[1:] or ALL if subprocess.call([sys.executable, "-m", f"benchmarks.{name}"])]
sys.exit(f"\nTargets missed in: {' '.join(failed)}" if failed else 0)
