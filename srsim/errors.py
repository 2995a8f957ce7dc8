"""The error raised when a user's simulator breaks."""


class SimulationError(RuntimeError):
    """The simulator raised, or gave no finite number. The message names the point and its seed."""
