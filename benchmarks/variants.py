"""A study of modelling uncertainty on 2 workers: its share of time in the runs, and its memory.

    python benchmarks/variants.py [--variants 100]

Start-up and the audit cost the same however many variants there are, so a sample understates the
share. It understates the memory too.
"""

import argparse

from cases import HEADING, show
from watching import example, run_seconds

import sidesway

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--variants", type=int, default=8)
    count = parser.parse_args().variants
    study, folder = example(
        "modelling-uncertainty", "sample", ("samples = 100", f"samples = {count}")
    )
    summary = sidesway.Results(folder).summary
    assert summary["audit"]["passed"], summary["audit"]["reason"]
    share, name = run_seconds(folder) / (2 * study.seconds), f"{count} variants"
    remark = f"{summary['runs']['total']} runs in {study.seconds:.0f} s"
    remark += f", {summary['audit']['handed_over']} of them handed over"
    print(HEADING)
    show(name, "time in the solver", f"{share:.0%}", "70%", share >= 0.7, remark)
    show(name, "the driver's memory", f"{study.driver:.2f} GB", "1 GB", study.driver < 1)
