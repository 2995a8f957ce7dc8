"""The errors that users are meant to read."""


class InputError(ValueError):
    """Bad input, or input past a documented limit. The message gives the value, cause and remedy."""


class UndecidedError(InputError):
    """No proof of the answer fits within the limits. The message names the setting to change."""


def quoted(value: object) -> str:
    """A user's value for a message: on one line, and cut when it is long."""
    try:
        text = repr(value) if isinstance(value, str) else " ".join(str(value).split())
    except ValueError:  # Python refuses to print integers of several thousand digits.
        return "a number with thousands of digits"
    return text if len(text) <= 60 else f"{text[:40]}…{text[-12:]}"
