from .checking.check import Check as Check
from .interpretation import Interpretation as Interpretation
from .interpretation import interpret as interpret
