"""Every benchmark in turn, or those named: the figures of docs/performance.md."""

import subprocess
import sys
from pathlib import Path

NAMES = ("demo", "kernel", "spectra", "risk", "scale", "speed", "shortcuts")

if __name__ == "__main__":
    broken = []
    for name in sys.argv[1:] or NAMES:
        print(f"\n## {name}\n", flush=True)
        if subprocess.call([sys.executable, Path(__file__).with_name(f"{name}.py")]):
            broken.append(name)
    if broken:
        sys.exit(f"Did not finish: {', '.join(broken)}")
