"""Running a Python script up to the point where its model is ready to be shaken."""

import contextlib
import functools
import inspect
import os
import sys
import traceback
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FrameType, ModuleType
from typing import Any

from sidesway.capture.file_access import is_installed
from sidesway.capture.front_end import FrontEnd
from sidesway.capture.supervisor import CommandRefused, Stop
from sidesway.engines.opensees.library import ops
from sidesway.errors import InputError, suggest

_IMPORTED = "__sidesway_script__"


def place(script: Path, root: Path, error: BaseException | None = None) -> str:
    """The innermost line of the user's own files: where `error` was raised, or where we are."""
    if error:
        frames: Any = reversed(list(traceback.walk_tb(error.__traceback__)))
    else:
        frames = traceback.walk_stack(sys._getframe())
    for frame, line in frames:
        if frame.f_code.co_filename.startswith(str(root)):
            return f"{_relative(frame.f_code.co_filename, script)}, line {line}"
    return ""


@functools.lru_cache(maxsize=256)
def _relative(file: str, script: Path) -> str:
    return Path(os.path.relpath(file, script.parent)).as_posix()


@functools.lru_cache(maxsize=8)
def _compiled(source: bytes, file: str) -> CodeType:
    return compile(source, file, "exec", dont_inherit=True)


class PythonScript(FrontEnd):
    _reached = False  # whether the script, as it was imported, called the study's function

    def line(self) -> str:
        return place(self.script, self.root)

    def execute(self) -> None:
        module = ModuleType(_IMPORTED if self.model.function else "__main__")
        module.__file__ = str(self.script)
        with self._own_folder(module):
            if self.model.function:
                self._import(vars(module), self.model.function)
            else:
                self._as_program(vars(module))

    def _execute(self, names: dict[str, Any]) -> None:
        exec(_compiled(self.script.read_bytes(), str(self.script)), names)

    def _as_program(self, names: dict[str, Any]) -> None:
        given = self.model.arguments
        names.update(given)
        with self._supervised():
            self._execute(names)
        ended = self.supervisor.wiped_at or self.supervisor.stopped_at
        if "build" in names and not (ops.getEleTags() or ended):
            self._call(names, "build")
            return
        for key, value in given.items():
            if names.get(key) is not value or key.encode() not in self.script.read_bytes():
                raise InputError(
                    f'{self.script.name} sets "{key}" itself, or never uses it, so the value under '
                    "[model] arguments would be ignored. Pass it to a function instead."
                )

    def _import(self, names: dict[str, Any], function: str) -> None:
        def stop_at_call(frame: FrameType, *_: Any) -> None:
            # A script that calls the function itself would build with other arguments.
            if frame.f_code is getattr(names.get(function), "__code__", None):
                self._reached = True
                self.supervisor.stop()

        tracer = sys.gettrace()
        with self._supervised():
            try:
                sys.settrace(stop_at_call)
                self._execute(names)
            finally:
                sys.settrace(tracer)
        if (where := self.supervisor.stopped_at) and not self._reached:
            raise InputError(
                f"{where}: the script stops or starts an earthquake when "
                f'it is imported, before "{function}" is called. Put that part under '
                'if __name__ == "__main__":, or remove function from [model].'
            )
        self.supervisor.stopped_at = ""
        self._call(names, function)

    def _call(self, names: dict[str, Any], name: str) -> None:
        if not callable(function := names.get(name)):
            home = names["__name__"]
            own = [key for key, value in names.items() if getattr(value, "__module__", "") == home]
            hint = suggest(name, own) if own else "Remove function from [model]."
            raise InputError(f'{self.script.name} has no function "{name}". {hint}')
        signature = inspect.signature(function)
        kinds = [parameter.kind for parameter in signature.parameters.values()]
        self.takes = None if inspect.Parameter.VAR_KEYWORD in kinds else list(signature.parameters)
        try:
            signature.bind(**self.model.arguments)
        except TypeError as error:
            raise InputError(
                f"{self.script.name}, {name}{signature}: {error}. "
                "Give its arguments under [model], as arguments = { name = 1.0 }."
            ) from None
        with self._supervised():
            function(**self.model.arguments)

    @contextlib.contextmanager
    def _supervised(self) -> Iterator[None]:
        """Turn however the script's code ends into a note or a message."""
        try:
            yield
        except (Exception, SystemExit, KeyboardInterrupt, Stop) as end:
            # After a stop, it is only the script's handlers, tidying up.
            if not self.supervisor.stopped_at:
                self._ended(end)
        if self.supervisor.stopped_at:
            self.supervisor.refuse_faults()

    def _ended(self, end: BaseException) -> None:
        self.supervisor.refuse_faults()
        where = place(self.script, self.root, end) or self.script.name
        if isinstance(end, ops.OpenSeesError):
            raise CommandRefused(f"{where}: OpenSees refused this command. Check its arguments.")
        if not isinstance(end, SystemExit):
            raise InputError(self._explain(end, where)) from None
        if end.code or not ops.getEleTags():
            raise InputError(
                f"{where}: the script exits{f' ({end.code})' if end.code else ''} before it has "
                "finished. Let it build the model and return."
            ) from None
        self.supervisor.notes.append(
            f"{where}: the script exits; the model built until then is used."
        )
        self.supervisor.stopped_at = where

    def _explain(self, error: BaseException, where: str) -> str:
        if isinstance(error, SyntaxError):
            name = Path(error.filename or self.script).name
            return f"{name}, line {error.lineno}: {error.msg}. Correct the script."
        remedy = "Correct the script, or the arguments under [model]."
        if isinstance(error, FileNotFoundError | ImportError):
            remedy = "If it is a file outside the script's folder, list it under [model] include."
        elif isinstance(error, EOFError):
            remedy = "Nobody is there to type an answer: give the value under [model] arguments."
        text = str(error).replace(f"{self.root}{os.sep}", "").rstrip(".")
        return f"{where}: {type(error).__name__}: {text}. {remedy}"

    @contextlib.contextmanager
    def _own_folder(self, module: ModuleType) -> Iterator[None]:
        """As `python script.py` in its folder would see things, leaving nothing behind."""
        kept = {name: getattr(sys, name) for name in ("argv", "path", "stdout", "stderr")}
        modules, finders, leave = dict(sys.modules), set(sys.path_importer_cache), os._exit
        sys.path, sys.argv = [str(self.script.parent), *sys.path], [str(self.script)]
        sys.modules[module.__name__], os._exit = module, sys.exit  # type: ignore[assignment]
        try:
            with contextlib.chdir(self.script.parent):
                yield
        finally:
            for name in [n for n in sys.modules.keys() - modules.keys() if self._is_helper(n)]:
                del sys.modules[name]
            for folder in sys.path_importer_cache.keys() - finders:  # "lib" moves with the script
                del sys.path_importer_cache[folder]
            vars(sys).update(kept)
            sys.modules["__main__"], os._exit = modules["__main__"], leave

    def _is_helper(self, name: str) -> bool:
        """Whether a module is the user's, which may build the model as it is imported."""
        names = getattr(sys.modules[name], "__dict__", {})
        if file := names.get("__file__"):
            path = Path(str(file))
            return path.suffix == ".py" and (
                path.is_relative_to(self.root) or not is_installed(path)
            )
        spec = names.get("__spec__")
        folders = getattr(spec, "submodule_search_locations", None) or ()
        return any(Path(folder).is_relative_to(self.root) for folder in folders)
