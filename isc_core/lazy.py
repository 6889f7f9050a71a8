"""Values that are computed on first use, and kept for as long as the object that decides them."""

import weakref
from collections.abc import Callable
from functools import wraps
from typing import Any, Generic, TypeVar, cast

Value = TypeVar("Value")
Function = TypeVar("Function", bound=Callable[..., Any])


class lazy(Generic[Value]):
    """A `functools.cached_property` without the lock that Python 3.11 shares among all instances.

    Two threads that come at once may both compute it.
    """

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> Value:
        value = vars(instance)[self._compute.__name__] = self._compute(instance)
        return value


def once_per_object(compute: Function) -> Function:
    """Remember a function's answers for as long as its first argument, a frozen object, lives.

    Unlike `lazy`, this stores nothing on the object, so a changed copy does not inherit an answer.
    An answer must not refer to the object, and callers must not change it.
    """
    by_object: dict[int, dict[tuple[Any, ...], Any]] = {}

    @wraps(compute)
    def remembered(owner: object, *arguments: Any) -> Any:
        answers = by_object.get(id(owner))
        if answers is None:
            answers = by_object[id(owner)] = {}
            weakref.finalize(owner, by_object.pop, id(owner), None)
        if arguments not in answers:
            answers[arguments] = compute(owner, *arguments)
        return answers[arguments]

    return cast(Function, remembered)
