"""The error and the warning that carry messages meant for users."""

import warnings


class MdvsvmError(ValueError):
    """An error that the user can fix. The message names the cause and, if it can, the remedy."""


class MdvsvmWarning(UserWarning):
    """The result stands, but the user should know how it came about."""


def warn(message: str) -> None:
    warnings.warn(message, MdvsvmWarning, stacklevel=3)
