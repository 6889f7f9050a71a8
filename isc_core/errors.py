"""The exception that bad input raises."""


class InputError(ValueError):
    """A scenario, file or request that cannot be used. The `message` names the cause.

    `fields` holds the dotted paths of the scenario fields at fault, where there are any. `code`
    names the cause, where a caller has to tell it from others, and stays when the wording changes.
    """

    def __init__(self, message: str, *fields: str, code: str | None = None) -> None:
        super().__init__(message)
        self.fields = fields
        self.code = code


class TooLargeError(InputError):
    """A file that is past a stated limit, whatever it holds."""


def quoted(value: object, longest: int = 60) -> str:
    """A user's value as it appears in a message: escaped, and cut if it is long."""
    text = repr(value)
    return text if len(text) <= longest else text[: longest - 1] + "…"
