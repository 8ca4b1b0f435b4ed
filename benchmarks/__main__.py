"""`python -m benchmarks [NAME ...]` runs each benchmark in a process of its own, all of them by default."""

import subprocess
import sys

ALL = [
    "resolving",
    "worst_case",
    "plans",
    "regional_design",
    "chicago",
    "milp_backends",
    "equilibrium",
    "regional_equilibrium",
    "importing",
    "service",
]

if unknown := [name for name in sys.argv[1:] if name not in ALL]:
    sys.exit(f"There is no benchmark {unknown[0]}. Choose from: {' '.join(ALL)}")
failed = [name for name in sys.argv[1:] or ALL if subprocess.call([sys.executable, "-m", f"benchmarks.{name}"])]
sys.exit(f"\nTargets missed in: {' '.join(failed)}" if failed else 0)
