"""What Restorer raises and warns of. Every message is written for the user to read."""


class RestorerError(Exception):
    """The work cannot be done, for a reason that the message gives in one sentence."""


class SettingError(RestorerError, ValueError):
    """A setting is malformed, unknown or out of range."""


class RestorerWarning(UserWarning):
    """The work goes on, but an input was adjusted or a theorem's condition is broken."""


def explain(error: BaseException) -> str:
    """One sentence for the user, whatever was raised."""
    if isinstance(error, RestorerError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this picture; try a smaller one."
    detail = " ".join(str(error).split())[:200]
    return f"Something unexpected went wrong ({type(error).__name__}: {detail})."
