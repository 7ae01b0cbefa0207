"""Every benchmark in turn: the figures of docs/performance.md."""

import subprocess
import sys
from pathlib import Path

if __name__ == "__main__":
    for name in ("demo", "kernel", "spectra", "risk", "scale", "speed", "shortcuts"):
        print(f"\n## {name}\n", flush=True)
        subprocess.run([sys.executable, Path(__file__).with_name(f"{name}.py")], check=True)
