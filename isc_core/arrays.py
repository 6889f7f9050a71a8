"""The type of an array of floats, and how arrays are stored as JSON or shown as plain values."""

import base64
import math
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import PlainSerializer, PlainValidator

Array = NDArray[np.float64]


def _packed(array: NDArray[Any]) -> dict[str, Any]:
    content = base64.b64encode(np.ascontiguousarray(array).data).decode()
    return {"dtype": array.dtype.str, "shape": array.shape, "bytes": content}


def _unpacked(stored: Any) -> NDArray[Any]:
    if isinstance(stored, np.ndarray):
        return stored
    if not isinstance(stored, dict) or stored.keys() != {"dtype", "shape", "bytes"}:
        raise ValueError("is not a stored array.")
    flat = np.frombuffer(base64.b64decode(stored["bytes"]), stored["dtype"])
    return flat.reshape(stored["shape"])


# A field of this type survives pydantic's JSON exactly, so a cache needs no pickles.
Stored = Annotated[NDArray[Any], PlainValidator(_unpacked), PlainSerializer(_packed)]


def plain(values: Any) -> Any:
    """A number or an array as JSON values, with None for whatever is not finite."""
    if isinstance(values, float):
        return float(values) if math.isfinite(values) else None
    array = np.asarray(np.nan if values is None else values, float)
    finite = np.isfinite(array)
    return (array if finite.all() else np.where(finite, array, np.array(None))).tolist()


def per_toll(values: Any) -> Any:
    """Like `plain`, but the last axis (tolls) is dropped on a highway with one toll."""
    array = np.asarray(values, float)
    return plain(array[..., 0] if array.shape[-1] == 1 else array)
