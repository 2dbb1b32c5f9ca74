from .board import Board as Board
from .board import Event as Event
from .body import Body as Body
from .body import track as track
from .booleans import common as common
from .booleans import cut as cut
from .booleans import fuse as fuse
from .errors import OperationError as OperationError
