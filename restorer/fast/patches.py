"""An 8×8 float32 patch, or a row of 32 numbers, as one value in compiled code.

Numba vectorises long loops only, and these rows are short. The two types live in vector registers
and have + − * with their like or a float32 on the right, and the operations below. LLVM lowers
them to whatever vectors the processor has. Nothing checks bounds.
"""

import operator
from collections.abc import Callable, Iterable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from restorer.fast.compiler import intrinsic

SIDE = 8
AREA = SIDE * SIDE
ROW_LENGTH = 32

_PATCH_ROW = ir.VectorType(ir.FloatType(), SIDE)


class _Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, count: int) -> None:
        super().__init__(name=f"Lanes{count}")
        self.count = count


def _vector(kind: _Lanes) -> Any:
    return ir.VectorType(ir.FloatType(), kind.count)


_PATCH, _ROW = _Lanes(AREA), _Lanes(ROW_LENGTH)
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _vector(kind)))


def _shuffled(builder: Any, first: Any, second: Any, lanes: Iterable[int]) -> Any:
    indices = [int(lane) for lane in lanes]
    mask = ir.VectorType(ir.IntType(32), len(indices))(indices)
    return builder.shuffle_vector(first, second, mask)


def _row_pointers(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    stride, corner = cgutils.unpack_tuple(builder, array.shape)[-1], arguments[1]
    places = (builder.add(corner, builder.mul(stride, stride.type(row))) for row in range(SIDE))
    return [
        builder.bitcast(builder.gep(array.data, [at]), _PATCH_ROW.as_pointer()) for at in places
    ]


@intrinsic
def load(typing_context: Any, array: Any, corner: Any) -> Any:
    """The patch whose first pixel has this flat index in a contiguous array."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointers = _row_pointers(context, builder, signature, arguments)
        parts = [builder.load(pointer, align=4) for pointer in pointers]
        while len(parts) > 1:
            lanes = range(2 * parts[0].type.count)
            pairs = zip(parts[::2], parts[1::2], strict=True)
            parts = [_shuffled(builder, upper, lower, lanes) for upper, lower in pairs]
        return parts[0]

    return _PATCH(array, types.intp), emit


@intrinsic
def accumulate(typing_context: Any, array: Any, corner: Any, patch: Any) -> Any:
    """Add a patch to the array, at the place that `load` would read."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        patch = arguments[2]
        for row, pointer in enumerate(_row_pointers(context, builder, signature, arguments)):
            part = _shuffled(builder, patch, patch, range(row * SIDE, (row + 1) * SIDE))
            builder.store(builder.fadd(builder.load(pointer, align=4), part), pointer, align=4)

    return types.void(array, types.intp, patch), emit


def _slot(context: Any, builder: Any, signature: Any, arguments: Any, kind: _Lanes) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(builder.bitcast(array.data, _vector(kind).as_pointer()), [arguments[1]])


def _getter(kind: _Lanes) -> Callable[..., Any]:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_slot(context, builder, signature, arguments, kind), align=4)

    return intrinsic(lambda typing_context, stack, index: (kind(stack, types.intp), emit))


# One line of a contiguous array of shape (count, 64) or (count, 32)
get_patch, get_row = _getter(_PATCH), _getter(_ROW)


@intrinsic
def put(typing_context: Any, stack: Any, index: Any, lanes: Any) -> Any:
    """Replace the line that `get_patch` or `get_row` would read."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _slot(context, builder, signature, arguments, lanes), align=4)

    return types.void(stack, types.intp, lanes), emit


@intrinsic
def total(typing_context: Any, patch: Any) -> Any:
    """The sum of a patch's entries."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = arguments[0]
        while (count := value.type.count) > 1:
            halves = range(count // 2), range(count // 2, count)
            value = builder.fadd(*(_shuffled(builder, value, value, half) for half in halves))
        return builder.extract_element(value, ir.IntType(32)(0))

    return types.float32(patch), emit


def _define(python_operator: Callable[..., Any], instruction: str) -> None:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        left, right = arguments
        if signature.args[1] == types.float32:
            first_lane = builder.insert_element(left, right, ir.IntType(32)(0))
            right = _shuffled(builder, first_lane, first_lane, [0] * left.type.count)
        return getattr(builder, instruction)(left, right, flags=["contract", "nsz"])

    def typer(left: Any, right: Any) -> Any:
        return left if isinstance(left, _Lanes) and right in (left, types.float32) else None

    type_callable(python_operator)(lambda context: typer)
    for right in (_Lanes, types.float32):
        lower_builtin(python_operator, _Lanes, right)(emit)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
