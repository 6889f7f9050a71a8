"""What the product tells a user: a sentence, with a stable code and the figures it rests on."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from pydantic_core import CoreSchema, core_schema


class Finding(str):
    """A sentence that prints, compares and goes into JSON as any other string does.

    Its wording may change, and follows the reader's units. Its `code` does not, and its `figures`
    are unrounded JSON values in miles and dollars. A paragraph also lists its `parts`.
    """

    code: str
    figures: dict[str, Any]
    parts: tuple["Finding", ...]

    def __new__(cls, code: str, text: str, /, **figures: Any) -> "Finding":
        finding = super().__new__(cls, text)
        finding.code = code
        finding.figures = _plain(figures)
        finding.parts = ()
        return finding

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        """Lets `copy` and `pickle` rebuild it. They restore the other attributes themselves."""
        return self.code, str(self)

    def reworded(self, text: str, /, **more_figures: Any) -> "Finding":
        """The same finding in other words, since joining or slicing gives a plain string."""
        finding = Finding(self.code, text, **(self.figures | more_figures))
        finding.parts = self.parts
        return finding

    def about(self, *labels: str) -> "Finding":
        """The sentence after the names of the controllers that it concerns."""
        return self.reworded(f"{', '.join(labels)}: {self}", labels=labels)

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: object) -> CoreSchema:
        """A field of this type keeps its code and figures in the cache and in a job's result."""
        return core_schema.no_info_plain_validator_function(
            _restored, serialization=core_schema.plain_serializer_function_ser_schema(_stored)
        )


def paragraph(first: Finding, *others: Finding) -> Finding:
    """The sentences as one text, which has the code and figures of the first."""
    whole = first.reworded(" ".join([first, *others]))
    whole.parts = (first, *others)
    return whole


def codes(findings: Iterable[Finding]) -> list[str]:
    """The code of each finding, in order."""
    return [finding.code for finding in findings]


def _plain(value: Any) -> Any:
    """The value as it comes back from JSON, so that a cached finding equals a fresh one."""
    if hasattr(value, "tolist"):  # NumPy's arrays and numbers
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(name): _plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def _stored(finding: Finding) -> dict[str, Any]:
    return {
        "code": finding.code,
        "text": str(finding),
        "figures": finding.figures,
        "parts": [_stored(part) for part in finding.parts],
    }


def _restored(stored: Any) -> Finding:
    match stored:
        case Finding():
            return stored
        case {"code": str(code), "text": str(text), "figures": dict(figures), "parts": list(parts)}:
            finding = Finding(code, text, **figures)
            finding.parts = tuple(_restored(part) for part in parts)
            return finding
    raise ValueError("is not a stored finding.")
