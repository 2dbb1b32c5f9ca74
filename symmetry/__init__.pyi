from .analysis import Analysis as Analysis
from .analysis import analyse as analyse
from .group.elements import Axis as Axis
from .group.elements import Plane as Plane
from .local.near import NearSymmetry as NearSymmetry
from .local.rectangles import SuperRectangle as SuperRectangle
from .local.search import LocalSymmetry as LocalSymmetry
from .repetitions.repetition import Repetition as Repetition
