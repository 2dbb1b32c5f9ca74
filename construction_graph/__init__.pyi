from .graph import ConstructionGraph as ConstructionGraph
from .graph import Node as Node
from .recovery import Recovery as Recovery
from .recovery import recover as recover
