"""The base of all settings, and spans of years."""

import re
from typing import Any, NamedTuple, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from engine.core.errors import InputError


class Settings(BaseModel):
    """Frozen and validated. Titles and descriptions of fields become the labels and help of the pages' controls."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def changed(self, **changes: Any) -> Self:
        """A copy with some fields replaced; a value that is not allowed is refused by name."""
        try:
            return type(self).model_validate({**dict(self), **changes})
        except ValidationError as error:
            first = error.errors()[0]
            if first["type"] == "extra_forbidden":
                known = ", ".join(type(self).model_fields)
                raise InputError(f"There is no setting '{first['loc'][0]}'. The settings are: {known}.") from None
            reason = first["msg"].removeprefix("Value error, ").rstrip(".")
            raise InputError(f"The setting '{first['loc'][0]}' cannot be {first['input']!r}. {reason}.") from None

    def described(self) -> str:
        """The values on one line, for exports."""
        return "; ".join(f"{name}={value}" for name, value in self if value not in (None, (), {}))


class Years(NamedTuple):
    """Calendar years, both ends included."""

    first: int
    last: int

    def __str__(self) -> str:
        return f"{self.first}-{self.last}"

    @classmethod
    def parse(cls, text: str) -> "Years":
        """Read `1961-1990`."""
        found = re.fullmatch(r"\s*(\d{4})\s*[-–:]\s*(\d{4})\s*", text)
        if not found or int(found[1]) > int(found[2]):
            raise InputError(f"'{text}' is not a span of years. Write the first and the last, as in 1961-1990.")
        return cls(int(found[1]), int(found[2]))

    @property
    def length(self) -> int:
        return self.last - self.first + 1

    def holds(self, other: "Years") -> bool:
        return self.first <= other.first and other.last <= self.last

    def overlap(self, other: "Years") -> "Years | None":
        first, last = max(self.first, other.first), min(self.last, other.last)
        return Years(first, last) if first <= last else None

    def latest(self, length: int) -> "Years":
        """The last `length` years, or all if there are fewer."""
        return Years(max(self.first, self.last - length + 1), self.last)
