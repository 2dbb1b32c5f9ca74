from .graph import ConstructionGraph as ConstructionGraph
from .graph import Node as Node
from .interfaces import Interface as Interface
from .recovery import Recovery as Recovery
from .recovery import recover as recover
