from .analysis import Analysis as Analysis
from .analysis import analyse as analyse
from .elements import Axis as Axis
from .elements import Plane as Plane
from .local import LocalSymmetry as LocalSymmetry
from .near import NearSymmetry as NearSymmetry
from .rectangles import SuperRectangle as SuperRectangle
from .repetitions.repetition import Repetition as Repetition
