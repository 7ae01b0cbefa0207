"""Kinds of key that frames, sections and sticks share."""

from typing import Annotated, Any, TypeVar

from pydantic import Field, ValidationError, ValidatorFunctionWrapHandler, WrapValidator

from sidesway.schema import Positive

T = TypeVar("T")


def _one_fault(given: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    """Of the faults as a number and as a list, tell only that of the form that was given."""
    try:
        return validate(given)
    except ValidationError as error:
        fault = error.errors()[-1 if isinstance(given, list | tuple) else 0]
        wanted = fault["msg"].removeprefix("Input ")
        raise ValueError(f"{wanted}; found {fault['input']!r:.60}.") from None


OneOrEach = Annotated[T | tuple[T, ...], WrapValidator(_one_fault)]
Lengths = Annotated[tuple[Positive, ...], Field(min_length=1)]
CapRatio = Annotated[float, Field(gt=1, le=3)]
Unloading = Annotated[float, Field(ge=0, le=0.6)]
