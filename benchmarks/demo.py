"""The demo's memory on 2 workers, and the time of `--help`."""

import statistics

from cases import HEADING, RECORDS, description, job, show
from watching import example, watched

import sidesway
from sidesway.engines import Limits
from sidesway.engines.compiled.engine import CompiledEngine

if __name__ == "__main__":
    CompiledEngine(Limits(600)).run(*job(CompiledEngine, description("steel"), RECORDS[0], 0.1))
    print(HEADING)
    start_up = statistics.median(watched("--help").seconds for _ in range(5))
    show("", "`--help`", f"{start_up:.2f} s", "0.5 s", start_up < 0.5)
    own, folder = example("demo", "compiled")
    summary = sidesway.Results(folder).summary
    assert summary["audit"]["passed"], summary["audit"]["reason"]
    remark = f"{summary['runs']['total']} runs in {own.seconds:.0f} s by the clock"
    show("steel", "the demo's memory", f"{own.memory:.2f} GB", "1.5 GB", own.memory < 1.5, remark)
