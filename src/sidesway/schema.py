"""Tables of a TOML file as validated objects, with errors that a person can act on."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from sidesway.errors import InputError, suggest

Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Fraction = Annotated[float, Field(ge=0, lt=1)]
Share = Annotated[float, Field(gt=0, lt=1)]
Count = Annotated[int, Field(ge=1)]


class Table(BaseModel):
    """One table of an input file. A validator raises ValueError with the cause and the remedy."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        known = {name.lower(): name for name in cls.model_fields}
        table = {}
        for key, value in data.items():
            name = known.get(str(key).lower())
            if name is None:
                raise ValueError(f'unknown key "{key}". {suggest(str(key), known.values())}')
            if name in table:
                raise ValueError(f'"{name}" is given twice. Remove one.')
            table[name] = _as_spelt(value, cls.model_fields[name].annotation)
        return table

    @classmethod
    def parse(cls, data: Any, file: object, table: str = "") -> Self:
        """Validate `data`, found in `file` under `[table]`, or raise an InputError."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            faults = [_describe(fault, file, table) for fault in error.errors()]
            raise InputError("\n".join(dict.fromkeys(faults))) from None


def _choices(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for inner in get_args(annotation) for choice in _choices(inner)]


def _as_spelt(value: Any, annotation: Any) -> Any:
    """A choice in any letter case, such as "Sa", as the table spells it."""
    if isinstance(value, list):
        return [_as_spelt(item, annotation) if isinstance(item, str) else item for item in value]
    if isinstance(value, str) and (word := value.strip().lower()) in _choices(annotation):
        return word
    return value


def _describe(fault: Any, file: object, table: str) -> str:
    # Pydantic names the branches of a union in the path; they mean nothing to a user.
    branches = ("float", "int", "str", "bool")
    path = [table] if table else []
    for part in fault["loc"]:
        if isinstance(part, int) and path:
            path[-1] += f" (item {part + 1})"
        elif part not in branches and not any(mark in str(part) for mark in "[-"):
            path.append(str(part))
    place = f"{file}, [{path[0]}] {'.'.join(path[1:])}".rstrip() if path else str(file)
    if fault["type"] == "value_error":
        return f"{place}: {fault['ctx']['error']}"
    if fault["type"] == "missing":
        return f"{place}: this is required. Add it."
    if fault["type"] in ("model_type", "dict_type"):
        return f"{place}: should be a table of keys, not {fault['input']!r:.60}."
    wanted = fault["msg"].removeprefix("Input ").replace("valid tuple", "list in [brackets]")
    return f"{place}: {wanted}; found {fault['input']!r:.60}."
