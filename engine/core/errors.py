"""The one kind of failure that users see."""


class InputError(ValueError):
    """Data or settings that cannot be used. The message names the source, the cause and, if known, the cure."""


class NeedsOption(InputError):
    """A file that can be read once the user has settled one thing about it.

    `option` is a field of `ReadOptions`. The command line names its flag and the Data page shows its control.
    """

    def __init__(self, message: str, option: str) -> None:
        super().__init__(message)
        self.option = option
