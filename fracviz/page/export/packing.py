"""Stores many similar values compactly. `scripts/unpack.js` reads them.

Each distinct dict, list and array is one node in a table, and `[index]` stands for it elsewhere.
A node is a pair of its kind and its content:

    "dict", "list"      the items
    "f4", "u4", "f8"    an array's start and length among the bytes
    "json", "base64"    what the text encodes
    "sum"               a field, as weights and a basis
"""

import base64
import json
import zlib
from hashlib import blake2b
from typing import Any

import numpy as np
from numpy.typing import NDArray

FIELD_ERROR = 1e-6  # of a field's peak
_FIELDS_AT_ONCE = 128
_PLOT_BITS = 24  # that are kept of a plotted number, and of the width of its range

Reference = list[int]


class Packer:
    """Stores values in a table, each distinct one once, and gives a reference to each."""

    def __init__(self) -> None:
        self._nodes: list[str] = []
        self._known: dict[bytes, Reference] = {}
        self._fields: dict[int, list[tuple[Reference, NDArray[np.float32]]]] = {}
        self._compressor = zlib.compressobj()
        self._compressed = bytearray()
        self._offset = 0
        self._characters = 0

    def pack(self, value: Any) -> Any:
        """Store a JSON value, which may hold arrays and references from the other methods."""
        match value:
            case _Packed():
                return value
            case dict():
                return self._node("dict", {key: self.pack(item) for key, item in value.items()})
            case list() | tuple():
                return self._node("list", [self.pack(item) for item in value])
            case np.ndarray():
                return self._array(value)
            case np.generic():
                return value.item()
        return value

    def plot(self, text: str) -> Reference:
        """Store a plot's text from `charts.live.for_page`. Its numbers keep seven digits."""
        if (key := _digest(b"plot", text.encode())) not in self._known:
            plot = json.loads(text)
            for layer in plot["layers"]:
                layer["columns"] = {name: self._column(c) for name, c in layer["columns"].items()}
            self._known[key] = self._node("json", self.pack(plot))
        return self._known[key]

    def field(self, values: NDArray[np.float32]) -> Reference:
        """Store values on a mesh. The fields along a slider are alike, so share a basis."""
        if (key := _digest(b"field", values.tobytes())) not in self._known:
            self._known[key] = _Packed([len(self._nodes)])
            self._nodes.append("")
            self._fields.setdefault(values.size, []).append((self._known[key], values))
            if len(self._fields[values.size]) == _FIELDS_AT_ONCE:
                self._store_fields(values.size)
        return self._known[key]

    def size(self) -> int:
        """The approximate length of `text` so far, without the fields that wait for a basis."""
        self._compressed += self._compressor.flush(zlib.Z_SYNC_FLUSH)
        return (len(self._compressed) + self._characters // 8) * 4 // 3

    def text(self, root: dict[str, Any]) -> str:
        """The stored text: `root` and the table, a full stop, and the arrays, in base64."""
        for size in list(self._fields):
            self._store_fields(size)
        table = f"[{json.dumps(root)},[{','.join(self._nodes)}]]"
        arrays = self._compressed + self._compressor.flush()
        return f"{compressed(table)}.{base64.b64encode(arrays).decode()}"

    def _node(self, kind: str, content: Any) -> Reference:
        text = json.dumps([kind, content], separators=(",", ":"), allow_nan=False)
        if (key := _digest(b"node", text.encode())) not in self._known:
            self._known[key] = _Packed([len(self._nodes)])
            self._nodes.append(text)
            self._characters += len(text)
        return self._known[key]

    def _array(self, array: NDArray[Any]) -> Reference:
        kind = f"{array.dtype.kind}{array.itemsize}"
        assert kind in ("f4", "u4", "f8"), kind
        if (key := _digest(kind.encode(), array.tobytes())) not in self._known:
            numbers = array.ravel()
            if kind == "u4":  # neighbouring cells have neighbouring numbers
                numbers = np.diff(numbers, prepend=np.uint32(0))
            # First bytes first, and so on: the leading ones hardly change, and compress well.
            planes = numbers.astype(f"<{kind}").view(np.uint8).reshape(-1, array.itemsize).T
            self._compressed += self._compressor.compress(planes.tobytes())
            self._known[key] = self._node(kind, [self._offset, array.size])
            self._offset += array.nbytes
        return self._known[key]

    def _column(self, column: Any) -> Any:
        if not isinstance(column, str):
            return column
        if (key := _digest(b"column", column.encode())) not in self._known:
            numbers = np.frombuffer(base64.b64decode(column), "<f8")
            self._known[key] = self._node("base64", self._array(_rounded(numbers)))
        return self._known[key]

    def _store_fields(self, size: int) -> None:
        references, fields = zip(*self._fields.pop(size), strict=True)
        if factors := _low_rank(np.array(fields, float)):
            basis = self._array(factors[1].astype(np.float32))
            nodes = [json.dumps(["sum", [weights, basis]]) for weights in factors[0].tolist()]
        else:
            nodes = [self._nodes[self._array(field)[0]] for field in fields]
        for (index,), node in zip(references, nodes, strict=True):
            self._nodes[index] = node


class _Packed(list[int]):
    """A reference, as opposed to a list that holds one number."""


def compressed(text: str) -> str:
    return base64.b64encode(zlib.compress(text.encode(), 9)).decode()


def _digest(kind: bytes, data: bytes) -> bytes:
    return blake2b(data, digest_size=16, person=kind).digest()


def _rounded(numbers: NDArray[np.float64]) -> NDArray[np.float64]:
    """The numbers with zeros for the bits that no plot can show, so that they compress well."""
    finite = numbers[np.isfinite(numbers)]
    if not finite.size or not (width := np.ptp(finite)):
        return numbers
    spare = 52 - _PLOT_BITS - max(0, int(np.ceil(np.log2(np.abs(finite).max() / width))))
    if spare < 1:
        return numbers
    bits = (numbers.view(np.uint64) + (1 << (spare - 1))) >> spare << spare
    return np.where(np.isfinite(numbers), bits.view(np.float64), numbers)


def _low_rank(fields: NDArray[np.float64]) -> tuple[NDArray[Any], NDArray[Any]] | None:
    """Weights and a basis whose product gives the fields to within FIELD_ERROR.

    The result is None unless the basis has at most half as many rows as there are fields.
    """
    if not fields.size or not np.isfinite(fields).all():
        return None
    peaks = np.abs(fields).max(axis=1, keepdims=True)
    rest = fields / np.where(peaks, peaks, 1)
    directions = np.linalg.svd(rest, full_matrices=False)[0]
    # By this product a value that is 0 in every field, as on the boundary, stays exactly 0.
    basis = directions.T @ rest
    for rank in range(1, min(fields.shape) // 2 + 1):
        rest -= np.outer(directions[:, rank - 1], basis[rank - 1])
        if np.abs(rest).max() <= FIELD_ERROR / 2:  # the other half is for single precision
            return peaks * directions[:, :rank], basis[:rank]
    return None
