"""The failures that a user can mend."""


class UserError(Exception):
    """Bad input or a failed simulation. The message names the cause, and needs no traceback."""


class Missing(Exception):
    """A run lacks what some result needs. The message says what, as in 'no stage is ejection'."""
