"""A numba type for LANES complex numbers that are added and multiplied together.

It maps to LLVM's portable vector instructions. Plain loops over so few numbers stay scalar,
because the compiler cannot rule out that the arrays overlap, and run several times slower.
A work array is C-ordered (row, column, 2 · LANES): the real parts, then the imaginary parts.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, register_model

intrinsic: Any = extending.intrinsic  # its own annotations count the typing context as an argument

LANES = 8
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_PAIR = ir.ArrayType(_VECTOR, 2)
_FUSED = ("contract",)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="ComplexLanes")


_LANES = _LanesType()
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _PAIR))


def _pointers(context: Any, builder: Any, signature: Any, args: Any) -> list[Any]:
    """Point at the real and the imaginary vector of array[i, j]."""
    kind = signature.args[0]
    array = context.make_array(kind)(context, builder, args[0])
    at = [context.cast(builder, args[n], signature.args[n], types.intp) for n in (1, 2)]
    places = ([*at, context.get_constant(types.intp, offset)] for offset in (0, LANES))
    items = (cgutils.get_item_pointer(context, builder, kind, array, place) for place in places)
    return [builder.bitcast(item, _VECTOR.as_pointer()) for item in items]


@intrinsic
def get(_: Any, array: Any, i: Any, j: Any) -> Any:
    """Return array[i, j]."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointers = _pointers(context, builder, signature, args)
        return cgutils.pack_array(builder, [builder.load(p, align=8) for p in pointers])

    return _LANES(array, i, j), emit


@intrinsic
def put(_: Any, array: Any, i: Any, j: Any, value: Any) -> Any:
    """Set array[i, j] = value."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        for part, pointer in enumerate(_pointers(context, builder, signature, args)):
            builder.store(builder.extract_value(args[3], part), pointer, align=8)
        return context.get_dummy_value()

    return types.none(array, i, j, value), emit


def _arithmetic(formula: Callable[..., Any], *operands: Any) -> Any:
    """Type and emit a formula of the operands' real and imaginary vectors."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        parts = [builder.extract_value(arg, part) for arg in args for part in (0, 1)]
        return cgutils.pack_array(builder, formula(builder, *parts))

    return _LANES(*operands), emit


@intrinsic
def zero(_: Any) -> Any:
    """Return 0."""
    return _arithmetic(lambda op: [ir.Constant(_VECTOR, None)] * 2)


@intrinsic
def conj(_: Any, a: Any) -> Any:
    """Return the complex conjugate."""
    return _arithmetic(lambda op, re, im: [re, op.fneg(im)], a)


@intrinsic
def negative(_: Any, a: Any) -> Any:
    """Return −a."""
    return _arithmetic(lambda op, re, im: [op.fneg(re), op.fneg(im)], a)


@intrinsic
def plus(_: Any, a: Any, b: Any) -> Any:
    """Return a + b."""
    return _arithmetic(lambda op, ar, ai, br, bi: [op.fadd(ar, br), op.fadd(ai, bi)], a, b)


@intrinsic
def scaled(_: Any, a: Any, factor: Any) -> Any:
    """Return a times the real part of factor."""
    return _arithmetic(lambda op, re, im, f, _: [op.fmul(re, f), op.fmul(im, f)], a, factor)


@intrinsic
def less_product(_: Any, total: Any, a: Any, b: Any) -> Any:
    """Return total − a · conj(b)."""

    def formula(op: Any, re: Any, im: Any, ar: Any, ai: Any, br: Any, bi: Any) -> Any:
        def less(value: Any, x: Any, y: Any) -> Any:
            return op.fsub(value, op.fmul(x, y, flags=_FUSED), flags=_FUSED)

        return [less(less(re, ar, br), ai, bi), less(less(im, ai, br), op.fneg(ar), bi)]

    return _arithmetic(formula, total, a, b)
