"""A study, as its file defines it."""

from dataclasses import dataclass
from pathlib import Path

from sidesway.farm.cluster import Cluster
from sidesway.hazard.source import HazardSource
from sidesway.methods.catalogue import Analysis
from sidesway.models import Model
from sidesway.records.selection import Selection
from sidesway.records.source import RecordSource
from sidesway.study.p695 import P695
from sidesway.study.tables import Collapse, Intensity, Output, ProxyTable, Risk, SolverTable
from sidesway.study.variation import Vary


@dataclass(frozen=True)
class Study:
    path: Path
    text: str
    title: str
    model: Model
    model_folder: Path  # to which a script's paths are relative
    records: RecordSource
    intensity: Intensity
    analysis: Analysis
    collapse: Collapse
    hazard: HazardSource | None
    risk: Risk
    selection: Selection | None
    proxy: ProxyTable
    p695: P695 | None
    vary: Vary | None
    solver: SolverTable
    output: Output
    cluster: Cluster
