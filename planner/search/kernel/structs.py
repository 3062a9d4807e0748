"""Objects that compiled code takes by pointer.

numba copies a tuple of arrays at every call, and counts references on every access to its own
`structref`. A `Struct` is a block of words instead: the address and shape for an array, and
one for any other field. The Python object keeps those arrays alive.
"""

import functools
import hashlib
from typing import Any

import numpy as np
from numba import config, from_dtype, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    unbox,
)
from numba.np.arrayobj import populate_array

_NUMBERS = {bool: types.boolean, int: types.int64, float: types.float64}
_WORD_BYTES = 8


class Struct:
    """Subclasses annotate their fields: numbers, arrays, structs, tuples of structs or functions.

    Numbers start at zero. Only they and structs may be assigned. A function is an `entry` that has
    been called once; it is called by its address, which spares compiling it into each caller.
    """

    def __init__(self, **values: Any) -> None:
        kinds, words, offsets, kept = [], list[int](), {}, list[Any]()
        hints = type(self).__annotations__
        for name, hint in hints.items():
            offsets[name] = len(words)
            if hint in _NUMBERS:
                kind, own = _NUMBERS[hint], [0]
            else:
                vars(self)[name], kind, own = _laid_out(values.pop(name), kept)
            kinds.append((name, kind, len(words)))
            words += own
        block = np.array(words, dtype=np.uint64)
        views: dict[type, Any] = {hint: block.view(hint) for hint in _NUMBERS}
        vars(self).update(
            _block=block,
            _kept=kept,
            _address=block.ctypes.data,
            _offsets=offsets,
            _numba_type_=_struct_type(type(self).__name__, tuple(kinds)),
            _numbers={
                name: (views[hint], offsets[name] * _WORD_BYTES // views[hint].itemsize)
                for name, hint in hints.items()
                if hint in _NUMBERS
            },
        )
        for name, value in values.items():
            setattr(self, name, value)

    def __getattr__(self, name: str) -> Any:
        if name not in vars(self).get("_numbers", ()):
            raise AttributeError(name)
        view, index = self._numbers[name]
        # Run as Python, the kernel needs numpy's numbers: they divide by zero as compiled ones do.
        return view[index] if config.DISABLE_JIT else view.item(index)

    def __setattr__(self, name: str, value: Any) -> None:
        if isinstance(value, Struct):
            vars(self)[name], self._block[self._offsets[name]] = value, value._address
        else:
            view, index = self._numbers[name]
            view[index] = value


def _laid_out(value: Any, kept: list[Any]) -> tuple[Any, Any, list[int]]:
    """A field as Python sees it, its numba type and its words. `kept` is to keep memory alive."""
    if isinstance(value, Struct):
        return value, value._numba_type_, [value._address]
    if isinstance(value, tuple):
        kept.append(np.array([each._address for each in value], np.uint64))
        return value, types.CPointer(value[0]._numba_type_), [kept[-1].ctypes.data]
    if callable(value):
        if config.DISABLE_JIT:
            return value, types.voidptr, [0]
        (result,) = value.overloads.values()
        address = result.library.get_pointer_to_function(result.fndesc.llvm_cfunc_wrapper_name)
        return value, types.ExternalFunctionPointer(result.signature, None), [address]
    array = np.ascontiguousarray(value)
    if config.DISABLE_JIT and array.dtype.names:
        array = array.view(np.recarray)
    return array, _array_type(array.dtype, array.ndim), [array.ctypes.data, *array.shape]


@functools.cache
def _array_type(dtype: np.dtype[Any], dimensions: int) -> Any:
    return types.Array(from_dtype(dtype), dimensions, "C")


@functools.cache
def _struct_type(name: str, fields: tuple[tuple[str, Any, int], ...]) -> "_StructType":
    return _StructType(name, {field: (kind, offset) for field, kind, offset in fields})


class _StructType(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, layout: dict[str, tuple[Any, int]]) -> None:
        self.layout = layout
        described = " ".join(f"{field}:{kind.name}" for field, (kind, _) in layout.items())
        super().__init__(name + hashlib.sha256(described.encode()).hexdigest()[:8])


register_model(_StructType)(models.OpaqueModel)


@infer_getattr
class _FieldTypes(AttributeTemplate):  # type: ignore[misc]
    key = _StructType

    def generic_resolve(self, struct: _StructType, name: str) -> Any:
        return struct.layout[name][0] if name in struct.layout else None


@unbox(_StructType)
def _unbox(struct: _StructType, instance: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(instance, "_address")
    pointer = c.pyapi.long_as_voidptr(address)
    c.pyapi.decref(address)
    return NativeValue(pointer)


def _word(context: Any, builder: Any, block: Any, offset: int, kind: Any) -> Any:
    pointer = cgutils.gep_inbounds(builder, block, offset * _WORD_BYTES)
    return builder.bitcast(pointer, context.get_data_type(kind).as_pointer())


@lower_getattr_generic(_StructType)
def _get_field(context: Any, builder: Any, struct: _StructType, block: Any, name: str) -> Any:
    def read(offset: int, kind: Any) -> Any:
        return context.unpack_value(builder, kind, _word(context, builder, block, offset, kind))

    kind, offset = struct.layout[name]
    if not isinstance(kind, types.Array):
        return read(offset, kind)
    shape = [read(offset + 1 + axis, types.intp) for axis in range(kind.ndim)]
    item_bytes = context.get_constant(
        types.intp, context.get_abi_sizeof(context.get_data_type(kind.dtype))
    )
    strides = [item_bytes]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    array = context.make_array(kind)(context, builder)
    data = builder.bitcast(read(offset, types.voidptr), array.data.type)
    populate_array(array, data, shape, strides, item_bytes, meminfo=None)
    return array._getvalue()


@lower_setattr_generic(_StructType)
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    (struct, given), (block, value) = signature.args, arguments
    kind, offset = struct.layout[name]
    value = context.cast(builder, value, given, kind)
    context.pack_value(builder, kind, value, _word(context, builder, block, offset, kind))
