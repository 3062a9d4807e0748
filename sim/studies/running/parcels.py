"""Packing calls for another machine, which has swapfleet but none of the user's own files."""

import io
import pickle
import sys
import sysconfig
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from scenarios.errors import InputError
from sim.studies.running.checkpoint import code_hash

SAME_VERSION = "Install the same version of swapfleet on every machine of the cluster."

_OUR_PACKAGES = {"scenarios", "planner", "sim", "__main__"}


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, Path):  # Windows cannot make a PosixPath, nor the reverse
            return Path, (value.as_posix(),)
        return super().reducer_override(value)


def pack(value: Any) -> bytes:
    """`value` as bytes. Functions from the user's own modules go along whole where they can."""
    registered = cloudpickle.list_registry_pickle_by_value()
    own = [module for name, module in _own_modules().items() if name not in registered]
    for module in own:
        cloudpickle.register_pickle_by_value(module)
    try:
        return pack_by_name(value)
    except InputError:
        pass  # their module holds something that cannot travel, but the workers may have it too
    finally:
        for module in own:
            cloudpickle.unregister_pickle_by_value(module)
    return pack_by_name(value)


def pack_by_name(value: Any) -> bytes:
    """`value` as bytes, with only the names of functions that can be imported."""
    buffer = io.BytesIO()
    try:
        _Pickler(buffer).dump(value)
    except (TypeError, pickle.PicklingError) as error:
        raise cannot_travel() from error
    return buffer.getvalue()


def cannot_travel() -> InputError:
    """The error for a hook that cannot be pickled."""
    return InputError(
        "A swap policy or charging rule cannot be sent to other processes. Let it hold no "
        "open file or lock, or use one worker."
    )


def _own_modules() -> dict[str, ModuleType]:
    """The imported Python files that are neither installed nor ours."""
    standard = sysconfig.get_path("stdlib")
    return {
        name: module
        for name, module in list(sys.modules.items())
        if type(module) is ModuleType
        and module.__name__ == name
        and name.partition(".")[0] not in _OUR_PACKAGES
        and (file := str(vars(module).get("__file__"))).endswith(".py")
        and not file.startswith(standard)
        and "-packages" not in file
    }


@dataclass(frozen=True)
class Parcel:
    """A packed function, and the hash of the code that it was sent from."""

    code: str
    function: bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return _opened, (self.code, self.function)


@dataclass(frozen=True)
class Raised:
    """A call's own error. It comes back as a result, so that it is not taken for the cluster's."""

    error: Exception


def _opened(code: str, packed: bytes) -> Callable[[bytes], Any]:
    if code_hash() != code:
        raise InputError(f"A worker runs other code than this machine. {SAME_VERSION}")
    try:
        function = pickle.loads(packed)
    except (ImportError, AttributeError) as error:
        raise InputError(
            f"A worker lacks something that a swap policy or charging rule uses ({error}). "
            "Install it on every machine of the cluster."
        ) from error

    def call(argument: bytes) -> Any:
        try:
            return function(pickle.loads(argument))
        except Exception as error:
            error.add_note(f"On a worker of the cluster:\n{traceback.format_exc()}")
            return Raised(error)

    return call
