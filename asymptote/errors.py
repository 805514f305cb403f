"""The two ways in which a request ends without a result."""


class AsymptoteError(Exception):
    """Base of the errors that are reported to the user as a plain message."""


class InputError(AsymptoteError):
    """The input is malformed or contradicts itself. The message names the place and the cause."""


class Refusal(AsymptoteError):
    """The input is sound but outside the method. The message names the hypothesis that failed."""
