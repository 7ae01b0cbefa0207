"""Between the arguments of a script's Python function and those that a study can write."""

import inspect
import re
from collections.abc import Mapping
from pathlib import Path, PurePath
from types import FrameType
from typing import Any

import numpy as np


class Unwritable:
    """Stands for a value that a study file cannot hold."""

    def __repr__(self) -> str:
        return "an object"


def passed_arguments(function: Any, frame: FrameType) -> dict[str, Any]:
    """Those of a call that is just beginning, where they are not the function's defaults."""
    passed: dict[str, Any] = {}
    for name, parameter in inspect.signature(function).parameters.items():
        value = frame.f_locals.get(name)
        if parameter.kind is parameter.VAR_KEYWORD:
            passed |= dict(value or {})
        elif parameter.kind is not parameter.VAR_POSITIONAL and value is not parameter.default:
            passed[name] = value
    written = {}
    for name, value in passed.items():
        try:
            written[name] = _written(value)
        except TypeError:
            written[name] = Unwritable()
    return written


def _written(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_written(each) for each in value]
    if isinstance(value, dict) and all(isinstance(key, str) for key in value):
        return {key: _written(each) for key, each in value.items()}
    if isinstance(value, PurePath):
        return value.as_posix()
    if type(value) in (bool, int, float, str):
        return value
    raise TypeError


def required(signature: inspect.Signature, given: Mapping[str, Any]) -> list[str]:
    """The arguments that have neither a value nor a default."""
    return [
        name
        for name, each in signature.parameters.items()
        if name not in given
        and each.default is each.empty
        and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
    ]


def as_annotated(signature: inspect.Signature, given: Mapping[str, Any]) -> dict[str, Any]:
    """Text becomes a Path where the function asks for one."""

    def converted(name: str, value: Any) -> Any:
        parameter = signature.parameters.get(name)
        if not parameter or not isinstance(value, str):
            return value
        words = re.findall(r"\w+", str(parameter.annotation))
        wanted = ("Path" in words and "str" not in words) or isinstance(parameter.default, Path)
        return Path(value) if wanted else value

    return {name: converted(name, value) for name, value in given.items()}
