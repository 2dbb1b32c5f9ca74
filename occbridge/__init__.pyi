from .document import Document as Document
from .document import read as read
from .errors import OccbridgeError as OccbridgeError
from .errors import ReadError as ReadError
from .limits import Limits as Limits
from .part import Part as Part
