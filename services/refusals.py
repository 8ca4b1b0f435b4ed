"""Why a service refuses a well-formed request. Input that is itself at fault raises InputError instead."""


class NotFound(Exception):
    """There is no such thing."""


class Conflict(Exception):
    """The thing is in a state that does not allow this."""


class Unavailable(Exception):
    """The service is too busy, or cannot store anything just now."""


class QueueFull(Exception):
    """Try again once workers have caught up."""
