"""Parameter sweeps, in this process or on any executor."""

from ._run import sweep

__all__ = ["sweep"]
