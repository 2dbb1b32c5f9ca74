from .graph import ConstructionGraph as ConstructionGraph
from .model.graph import Node as Node
from .recovery import recover as recover
from .result import Recovery as Recovery
from .targets.interfaces import Interface as Interface
