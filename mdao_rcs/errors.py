"""What mdao-rcs raises and warns of. Each message names the cause and the cure."""


class InputError(ValueError):
    """Input from which no right answer can be had."""


class ConvergenceError(InputError):
    """A body on which the iterative solver stalls, when no remedy is left that fits in memory."""


class TooLargeError(MemoryError):
    """A job that cannot fit in memory, refused before any large allocation."""


class AccuracyWarning(UserWarning):
    """Input that gives an answer, but one that may be far from the truth."""
