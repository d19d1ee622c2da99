"""The nodes, elements, sets and instances of an Abaqus deck. The analysis in it is skipped."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from solver_core.inputs.meshfile.raw import SHAPES, Block, RawMesh
from solver_core.inputs.meshfile.readers.abaqus_deck import Keyword, element_type, keywords
from solver_core.inputs.meshfile.readers.parsing import Numbers, shape_of
from solver_core.support.arrays import Floats, Indices
from solver_core.support.errors import InputError, quoted

# Keywords that make or move nodes and elements.
_REFUSED = {"SYSTEM", "NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "IMPORT"}
# The corners of the faces S1, S2, ... of each shape.
_FACES = {
    "triangle": [[0, 1], [1, 2], [2, 0]],
    "quad": [[0, 1], [1, 2], [2, 3], [3, 0]],
    "tetra": [[0, 1, 2], [0, 3, 1], [1, 3, 2], [2, 3, 0]],
    "wedge": [[0, 1, 2], [3, 5, 4], [0, 3, 4, 1], [1, 4, 5, 2], [2, 5, 3, 0]],
    "hexahedron": [
        *([0, 1, 2, 3], [4, 7, 6, 5], [0, 4, 5, 1]),
        *([1, 5, 6, 2], [2, 6, 7, 3], [3, 7, 4, 0]),
    ],
}


@dataclass
class _Piece:
    """What numbers its nodes and elements on its own: an instance, or the deck outside any."""

    keywords: list[Keyword] = field(default_factory=list)
    placement: list[list[str]] = field(default_factory=list)


def read_abaqus(text: str, folder: Path | None) -> RawMesh:
    points, blocks = np.zeros((0, 3)), []
    notes: list[str] = []
    node_sets: dict[str, list[Indices]] = defaultdict(list)
    extra: set[str] = set()
    for piece in _pieces(text, folder):
        mesh = _Reader(piece.keywords).mesh()
        start = len(points)
        points = np.vstack([points, _placed(mesh.points, piece.placement)])
        blocks += [
            Block(each.shape, _shifted(each.nodes, start), each.tags) for each in mesh.blocks
        ]
        for name, members in mesh.node_sets.items():
            node_sets[name].append(members + start)
        extra |= mesh.extra_tags
        notes += mesh.notes
    sets = {name: np.concatenate(parts) for name, parts in node_sets.items()}
    return RawMesh(points, blocks, {}, sets, frozenset(extra), tuple(dict.fromkeys(notes)))


def _shifted(nodes: Indices, start: int) -> Indices:
    return np.where(nodes < 0, -1, nodes + start)


def _pieces(text: str, folder: Path | None) -> list[_Piece]:
    outside = current = _Piece()
    parts: dict[str, _Piece] = {}
    instances: dict[str, _Piece] = {}
    for keyword in keywords(text, folder):
        name, options, rows = keyword
        if name in _REFUSED and (rows or name != "SYSTEM"):
            raise _unsupported(f"*{name}")
        if name == "PART":
            current = parts[options.get("NAME", "").upper()] = _Piece()
        elif name == "INSTANCE":
            if (part := options.get("PART", "").upper()) not in parts:
                raise InputError(f"An instance is of the part {quoted(part)}, which is missing.")
            current = _Piece(list(parts[part].keywords), rows)
            instances[options.get("NAME", "").upper()] = current
        elif name in ("END PART", "END INSTANCE"):
            current = outside
        elif "INSTANCE" in options:
            instances.get(options["INSTANCE"].upper(), _Piece()).keywords.append(keyword)
        elif current is outside and name in ("NSET", "ELSET", "SURFACE"):
            # These may list sets and numbers of any instance, which its name then comes before.
            for label, piece in [("", outside), *instances.items()]:
                own = [[_within(label, each) for each in row] for row in rows]
                piece.keywords.append(Keyword(name, options, own))
        else:
            current.keywords.append(keyword)
    if current is not outside:
        raise InputError("The file is truncated: it stops inside a part or an instance.")
    if len(parts) > 1 and not instances:
        raise InputError("It has several parts, but no *Instance that says where they lie.")
    return [*(instances or parts).values(), outside]


def _within(instance: str, field: str) -> str:
    """A field of the assembly, as the instance sees it. A bare number is the assembly's own."""
    if instance and field.upper().startswith(f"{instance}."):
        return field[len(instance) + 1 :]
    return "" if instance and field.isdecimal() else field


def _placed(points: Floats, placement: list[list[str]]) -> Floats:
    """An instance is moved, and then turned about the axis from a to b."""
    if placement:
        points = points + _padded(placement[0], 3)
    if placement[1:]:
        a, b, (degrees,) = np.split(np.array(_padded(placement[1], 7)), [3, 6])
        if degrees:
            turn = Rotation.from_rotvec((b - a) / np.linalg.norm(b - a) * degrees, degrees=True)
            points = a + turn.apply(points - a)
    return points


def _padded(fields: list[str], count: int) -> list[float]:
    return [float(each.upper().replace("D", "E") or 0) for each in (fields + [""] * count)[:count]]


def _unsupported(what: str) -> InputError:
    return InputError(
        f"Abaqus's {what} is not supported. Write the deck with every node and element listed in "
        "Cartesian coordinates, as Abaqus/CAE does."
    )


class _Reader:
    """The mesh of one piece. Sets hold the deck's numbers, under names in capitals."""

    def __init__(self, deck: list[Keyword]) -> None:
        self.nodes: list[list[str]] = []
        self.cells: list[tuple[str, Indices]] = []
        self.sets: dict[str, dict[str, list[int]]] = {"NSET": {}, "ELSET": {}}
        self.spelling: dict[str, str] = {}
        # How many blocks came before each *ELSET, or −1 if it lists sets or is added to. Only a
        # plain list after all the blocks is no extra tag.
        self.listed: dict[str, int] = {}
        self.surfaces: list[Keyword] = []
        self.notes: list[str] = []
        for keyword in deck:
            if keyword.name == "NODE":
                self._add_nodes(keyword)
            elif keyword.name == "ELEMENT":
                self._add_elements(keyword)
            elif keyword.name in self.sets:
                self._add_set(keyword)
            elif keyword.name == "SURFACE":
                self.surfaces.append(keyword)

    def mesh(self) -> RawMesh:
        numbers = Numbers([int(row[0]) for row in self.nodes])
        sets = {
            key: np.array(self.sets["ELSET"][key]) for key in (*self.listed, *self.sets["ELSET"])
        }
        blocks = []
        for shape, rows in self.cells:
            tags = {self.spelling[key]: np.isin(rows[:, 0], each) for key, each in sets.items()}
            held = {name: members for name, members in tags.items() if members.any()}
            blocks.append(Block(shape, numbers.rows(rows[:, 1:]), held))
        extra = {self.spelling[key] for key, seen in self.listed.items() if seen != len(self.cells)}
        for _, options, lines in self.surfaces:
            name, kind = options.get("NAME", "surface"), options.get("TYPE", "ELEMENT").upper()
            for row in lines:
                if kind == "NODE":
                    self._extend("NSET", name, self._members("NSET", row[:1]))
                elif kind == "ELEMENT" and row[1:]:
                    blocks += self._faces(name, self._members("ELSET", row[:1]), row[1], numbers)
            extra |= {name} if name.upper() not in sets else set()
        found = {self.spelling[key]: numbers.rows(each) for key, each in self.sets["NSET"].items()}
        node_sets = {name: rows[rows >= 0] for name, rows in found.items()}
        points = np.array([_padded(row[1:], 3) for row in self.nodes]).reshape(-1, 3)
        return RawMesh(points, blocks, {}, node_sets, frozenset(extra), tuple(self.notes))

    def _add_nodes(self, keyword: Keyword) -> None:
        if (system := keyword.options.get("SYSTEM", "R").upper()) != "R":
            raise _unsupported(f"*NODE, SYSTEM={system[:1]}")
        self.nodes += keyword.rows
        self._extend("NSET", keyword.options.get("NSET"), [int(row[0]) for row in keyword.rows])

    def _add_elements(self, keyword: Keyword) -> None:
        name = keyword.options.get("TYPE", "").upper()
        if (kind := element_type(name)) is None:
            return
        dim, count = kind
        if "AX" in name:
            self.notes.append("Axisymmetric elements were taken as a plane domain.")
        rows: list[list[int]] = []
        for fields in keyword.rows:
            if not rows or len(rows[-1]) > count:  # An element may take several lines.
                rows.append([])
            # A beam may also list a node for its orientation.
            rows[-1] += map(int, filter(None, fields[: count + 1] if dim == 1 else fields))
        if odd := next((row for row in rows if len(row) != count + 1), None):
            raise InputError(
                f"The {name} element {odd[0]} has {len(odd) - 1} nodes, not {count}. The file is "
                "truncated, or its cells are of an order that Abaqus does not have."
            )
        table = np.array(rows, dtype=np.int64).reshape(-1, count + 1)
        self.cells.append((shape_of(dim, count), table))
        self._extend("ELSET", keyword.options.get("ELSET"), table[:, 0].tolist())

    def _add_set(self, keyword: Keyword) -> None:
        kind, options, rows = keyword
        fields = [each for row in rows for each in row if each]
        if "GENERATE" in options:
            ranges = [[*map(int, filter(None, row)), 1][:3] for row in rows if any(row)]
            members = [n for first, last, step in ranges for n in range(first, last + 1, step)]
        elif kind == "NSET" and "ELSET" in options:
            chosen = self._members("ELSET", [options["ELSET"]])
            members = [int(n) for _, t in self.cells for n in t[np.isin(t[:, 0], chosen), 1:].flat]
        else:
            members = self._members(kind, fields)
        name = options.get(kind)
        self._extend(kind, name, members)
        if name and members and kind == "ELSET":
            plain = fields[0].isdecimal() and name.upper() not in self.listed
            self.listed[name.upper()] = len(self.cells) if plain else -1

    def _members(self, kind: str, fields: list[str]) -> list[int]:
        known = self.sets[kind]
        return [
            n for f in fields for n in ([int(f)] if f.isdecimal() else known.get(f.upper(), []))
        ]

    def _extend(self, kind: str, name: str | None, members: list[int]) -> None:
        if name and members:
            self.spelling.setdefault(name.upper(), name)
            self.sets[kind].setdefault(name.upper(), []).extend(members)

    def _faces(self, name: str, members: list[int], side: str, numbers: Numbers) -> list[Block]:
        """The faces S1, S2, ... of solids and plane elements, or the edges E1, ... of shells."""
        found = []
        for shape, rows in self.cells:
            for number, corners in enumerate(_FACES.get(shape, []), 1):
                if side.upper() in (f"S{number}", f"E{number}"):
                    nodes = numbers.rows(rows[np.isin(rows[:, 0], members), 1:][:, corners])
                    face = shape_of(SHAPES[shape][0] - 1, len(corners))
                    found.append(Block(face, nodes, {name: np.arange(len(nodes))}))
        return found
