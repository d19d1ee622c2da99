"""The nodes, elements, sets and instances of an Abaqus deck. The analysis in it is skipped."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from ....support.arrays import Floats, Indices
from ....support.errors import InputError, quoted
from .. import corrections
from ..omissions import left_out
from ..raw import SHAPES, Block, Members, RawMesh
from .abaqus_assembly import assemble
from .abaqus_deck import Keyword, element_type, keywords, unsupported
from .parsing import Numbering, shape_of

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


def read_abaqus(text: str, folder: Path | None) -> RawMesh:
    """The mesh of all instances of a deck, which may include files from `folder`."""
    assembly = assemble(list(keywords(text, folder)))
    points, blocks = np.zeros((0, 3)), []
    notes, corrected = list(assembly.notes), list(assembly.corrections)
    node_sets: dict[str, list[Indices]] = defaultdict(list)
    extra: set[str] = set()
    for instance in assembly.instances:
        mesh = _Reader(instance.keywords).mesh()
        start = len(points)
        points = np.vstack([points, _placed(mesh.points, instance.placement)])
        aliases = {name: f"{instance.name}.{name}" for name in instance.shared}
        for block in mesh.blocks:
            nodes = np.where(block.nodes < 0, -1, block.nodes + start)
            blocks.append(Block(block.shape, nodes, _with_aliases(block.tags, aliases)))
        for name, members in _with_aliases(mesh.node_sets, aliases).items():
            node_sets[name].append(members + start)
        extra |= {*mesh.extra_tags, *aliases.values()}
        notes += mesh.notes
        corrected += mesh.corrections
    sets = {name: np.concatenate(parts) for name, parts in node_sets.items()}
    known = {name.upper() for name in (*sets, *(name for each in blocks for name in each.tags))}
    return RawMesh(
        points,
        blocks,
        node_sets=sets,
        extra_tags=frozenset(extra),
        notes=tuple(dict.fromkeys(notes)),
        group_names=tuple(name for name in assembly.set_names if name.upper() not in known),
        corrections=tuple(dict.fromkeys(corrected)),
    )


def _with_aliases(sets: Mapping[str, Members], aliases: Mapping[str, str]) -> dict[str, Members]:
    return {**sets, **{aliases[name]: rows for name, rows in sets.items() if name in aliases}}


def _placed(points: Floats, placement: list[list[str]]) -> Floats:
    """The points of an instance, translated and then rotated about the axis from a to b."""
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


class _Reader:
    """The mesh of one instance. Sets hold the deck's numbers, under names in capitals."""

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
        self.corrections: list[str] = []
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
        """The instance's nodes, cells and sets, in the coordinates of its part."""
        numbers = Numbering([int(row[0]) for row in self.nodes])
        sets = {
            key: np.array(self.sets["ELSET"][key]) for key in (*self.listed, *self.sets["ELSET"])
        }
        blocks = []
        for shape, rows in self.cells:
            tags = {self.spelling[key]: np.isin(rows[:, 0], each) for key, each in sets.items()}
            held = {name: members for name, members in tags.items() if members.any()}
            blocks.append(Block(shape, numbers.rows(rows[:, 1:]), held))
        extra = {self.spelling[key] for key, seen in self.listed.items() if seen != len(self.cells)}
        for surface in self.surfaces:
            blocks += self._surface(surface, numbers)
            name = surface.options.get("NAME", "surface")
            extra |= {name} if name.upper() not in sets else set()
        found = {self.spelling[key]: numbers.rows(each) for key, each in self.sets["NSET"].items()}
        node_sets = {name: rows[rows >= 0] for name, rows in found.items()}
        points = np.array([_padded(row[1:], 3) for row in self.nodes]).reshape(-1, 3)
        notes, corrected = tuple(self.notes), tuple(self.corrections)
        return RawMesh(points, blocks, {}, node_sets, frozenset(extra), notes, (), corrected)

    def _add_nodes(self, keyword: Keyword) -> None:
        if (system := keyword.options.get("SYSTEM", "R").upper()) != "R":
            raise unsupported(f"*NODE, SYSTEM={system[:1]}")
        self.nodes += keyword.rows
        self._extend("NSET", keyword.options.get("NSET"), [int(row[0]) for row in keyword.rows])

    def _add_elements(self, keyword: Keyword) -> None:
        name = keyword.options.get("TYPE", "").upper()
        if (kind := element_type(name)) is None:
            self.notes += left_out("as elements with no extent", [name])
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

    def _surface(self, surface: Keyword, numbers: Numbering) -> list[Block]:
        """The faces of a surface of elements. A surface of nodes becomes a node set instead."""
        name = surface.options.get("NAME", "surface")
        kind, blocks = surface.options.get("TYPE", "ELEMENT").upper(), []
        by_side: dict[str, list[int]] = defaultdict(list)
        for member, side, *_ in ([*row, ""] for row in surface.rows):
            if kind == "NODE":
                self._extend("NSET", name, self._members("NSET", [member]))
            elif kind == "ELEMENT" and (members := self._members("ELSET", [member])):
                by_side[side.upper()] += members
        for side, members in by_side.items():
            found = list(self._faces(side, members)) if side else self._free(members)
            if not side:
                self.corrections.append(corrections.ABAQUS_FREE_FACES)
                self.notes.append(
                    f"The surface {quoted(name)} names no face, so it holds the free faces of its "
                    "elements."
                )
            elif not found:
                self.notes += left_out(f"as no facet, from the surface {quoted(name)}", [side])
            blocks += [
                Block(shape, numbers.rows(nodes), {name: np.arange(len(nodes))})
                for shape, nodes in found
            ]
        return blocks

    def _faces(self, side: str, members: list[int] | None) -> Iterator[tuple[str, Indices]]:
        """The shapes and corners of one side of these elements, or of all sides of all elements.

        The sides of solids and plane elements are S1, S2, ..., and those of shells E1, E2, ...
        """
        for shape, rows in self.cells:
            chosen = rows if members is None else rows[np.isin(rows[:, 0], members)]
            for number, corners in enumerate(_FACES.get(shape, []), 1):
                if side in ("", f"S{number}", f"E{number}"):
                    yield shape_of(SHAPES[shape][0] - 1, len(corners)), chosen[:, 1:][:, corners]

    def _free(self, members: list[int]) -> list[tuple[str, Indices]]:
        """The faces of these elements that no other element has."""
        every = (frozenset(face) for _, faces in self._faces("", None) for face in faces.tolist())
        holders = Counter(every)
        return [
            (
                shape,
                faces[np.array([holders[frozenset(each)] == 1 for each in faces.tolist()], bool)],
            )
            for shape, faces in self._faces("", members)
        ]
