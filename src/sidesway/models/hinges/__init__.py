"""Published models of plastic hinges and panel zones, one a file. Units are m, N, Pa and rad."""

from sidesway.models.hinges.gupta_krawinkler_1999 import PanelZone, panel_zone
from sidesway.models.hinges.haselton_2008 import concrete_hinge, concrete_stiffness_ratio
from sidesway.models.hinges.hinge import Hinge
from sidesway.models.hinges.lignos_2019 import steel_column_hinge
from sidesway.models.hinges.lignos_krawinkler_2011 import steel_beam_hinge
from sidesway.models.hinges.section_analysis import BarLayer, concrete_yield_moment

__all__ = [
    "BarLayer",
    "Hinge",
    "PanelZone",
    "concrete_hinge",
    "concrete_stiffness_ratio",
    "concrete_yield_moment",
    "panel_zone",
    "steel_beam_hinge",
    "steel_column_hinge",
]
