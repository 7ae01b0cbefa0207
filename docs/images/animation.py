"""The README's animation: `python docs/images/animation.py RESULTS_FOLDER`.

It is what `sidesway replay --gif` writes for the collapse that the study's report shows.
"""

import subprocess
import sys
from pathlib import Path

from sidesway import Results
from sidesway.assessment.mechanisms import representative, weakest_collapses

results = Results(sys.argv[1])
collapses = weakest_collapses(results.runs)
keys = collapses["key"].tolist()
peaks = {key: run["peak_drifts"] for key, run in zip(keys, results.arrays(keys), strict=True)}
target = Path(__file__).with_name("collapse.gif")
command = ["replay", results.folder, representative(collapses, peaks), "--gif", target]
subprocess.run([sys.executable, "-m", "sidesway", *command], check=True)
