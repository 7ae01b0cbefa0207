"""Making a study's runs, and storing what follows from them."""

from sidesway.farm.cluster import Cluster
from sidesway.farm.dispatch import Farm
from sidesway.store.store import Store
from sidesway.study.file import Study
from sidesway.study.inspector import ModelInspector
from sidesway.study.loop import Loop
from sidesway.study.progress import Progress
from sidesway.study.setup import StudySetup
from sidesway.study.write_results import write_results


def carry_out(
    study: Study,
    inspector: ModelInspector,
    store: Store,
    cluster: Cluster,
    retry_errors: bool,
    progress: bool,
    warned: list[str],
) -> bool:
    """Gives whether results.h5 has changed."""
    setup = StudySetup(study, inspector)
    shown = Progress(store.folder, setup.expected_runs)
    with shown.shown(progress), Farm(cluster, setup.inputs, study.solver.retries) as farm:
        runs, conclusions = Loop(store, farm, retry_errors).carry_out(setup.plans(), shown.tell)
    return write_results(setup, store, runs, conclusions, warned)
