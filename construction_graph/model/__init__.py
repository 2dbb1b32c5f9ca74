"""The parametric model: operations whose numbers follow named dimensions, their graph, and its storage."""

from .edges import *  # noqa: F403
from .fillets import *  # noqa: F403
from .operations import *  # noqa: F403
from .paths import *  # noqa: F403
from .places import *  # noqa: F403
from .sketches import *  # noqa: F403
