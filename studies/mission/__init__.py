"""Field life under a mission profile, `assess_mission(load_mission("solar.toml"))`, and the test that would show it."""

from ...reporting.records.mission import QualificationPlan
from .assessment import Assessment, assess_mission
from .chamber import Chamber
from .counting import count_cycles
from .cycles import Cycles
from .demonstration import cycles_to_show, parts_to_show
from .output import run_mission, run_qualification
from .profile import Mission, load_mission
from .qualification import Qualification, qualify_mission
from .wear import Wear

__all__ = [
    "Assessment",
    "Chamber",
    "Cycles",
    "Mission",
    "Qualification",
    "QualificationPlan",
    "Wear",
    "assess_mission",
    "count_cycles",
    "cycles_to_show",
    "load_mission",
    "parts_to_show",
    "qualify_mission",
    "run_mission",
    "run_qualification",
]
