from .boundary.part import Part as Part
from .errors import OccbridgeError as OccbridgeError
from .errors import ReadError as ReadError
from .files.document import Document as Document
from .files.document import read as read
from .files.limits import Limits as Limits
