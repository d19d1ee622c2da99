"""gmsh's .msh files, in the versions 1, 2, 4.0 and 4.1."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import groupby, repeat
from typing import NamedTuple

import numpy as np

from solver_core.inputs.meshfile.omissions import left_out
from solver_core.inputs.meshfile.raw import (
    SHAPES,
    Block,
    NodePairs,
    RawMesh,
    by_number,
    reused_names,
    with_names,
)
from solver_core.inputs.meshfile.readers.gmsh_cells import cell_type, in_vtk_order
from solver_core.inputs.meshfile.readers.gmsh_stream import Section, sections
from solver_core.inputs.meshfile.readers.parsing import Numbering, truncation_error
from solver_core.inputs.meshfile.readers.scikit_fem import with_saved_parts
from solver_core.support.arrays import Floats, Indices
from solver_core.support.errors import InputError

Entity = tuple[int, int]  # dimension and number
# Sections that say nothing about the domain, its groups or its data.
_IMMATERIAL = {"Comments", "GhostElements", "InterpolationScheme", "Parametrizations"}


class _Cells(NamedTuple):
    code: int
    numbers: Indices
    nodes: Indices
    groups: Mapping[str, Indices]


@dataclass
class _File:
    names: dict[Entity, str] = field(default_factory=dict)
    groups: dict[Entity, list[int]] = field(default_factory=dict)
    # The entities of the model that no cell has been seen in.
    unmeshed: set[Entity] = field(default_factory=set)
    nodes: list[tuple[Indices, Floats]] = field(default_factory=list)
    cells: list[_Cells] = field(default_factory=list)
    # By section and name: the numbers of nodes or cells, and their values.
    data: dict[str, dict[str, tuple[Indices, Floats]]] = field(
        default_factory=lambda: defaultdict(dict)
    )
    notes: list[str] = field(default_factory=list)
    periodic: list[NodePairs] = field(default_factory=list)


def read_gmsh(data: bytes) -> RawMesh:
    """The mesh, physical groups and data in the content of a .msh file."""
    file, skipped = _File(), []
    for version, section in sections(data):
        if section.name == "PhysicalNames":
            for _ in range(int(section.line())):
                dim, number, name = section.line().split(maxsplit=2)
                file.names[int(dim), int(number)] = name.strip('"')
        elif section.name in ("Entities", "PartitionedEntities"):
            _read_entities(file, section, version)
        elif section.name in ("Nodes", "ParametricNodes", "NOD"):
            if file.nodes:
                file.notes.append("The file holds several meshes: the last is taken.")
            file.nodes = list(_nodes_4(section, version) if version >= 4 else _nodes_2(section))
        elif section.name in ("Elements", "ELM"):
            cells = _cells_4(file, section, version) if version >= 4 else _cells_2(section, version)
            file.cells = list(cells)
        elif section.name in ("NodeData", "ElementData"):
            _read_data(file, section)
        elif section.name == "Periodic":
            try:
                links = _links_4(section) if version > 4 else _links_2(section, version)
                file.periodic = list(links)
            except (InputError, ValueError):  # The mesh is of use without its links.
                skipped.append("$Periodic")
        elif section.name == "ElementNodeData":
            skipped.append(f"$ElementNodeData {_data_tags(section)[0]}")
        elif section.name not in _IMMATERIAL:
            skipped.append(f"${section.name}")
    file.notes += left_out("as sections that are not read", skipped)
    if not file.nodes or not file.cells:
        raise InputError("The file has no nodes or no cells: it is truncated, or was not meshed.")
    return _mesh(file)


def _mesh(file: _File) -> RawMesh:
    numbers, points = (np.concatenate(each) for each in zip(*file.nodes, strict=True))
    nodes = Numbering(numbers)
    on_cells = {
        name: (Numbering(own), each) for name, (own, each) in file.data["ElementData"].items()
    }
    blocks = []
    for cells in file.cells:
        shape = cell_type(cells.code)[0]
        tags = with_names(cells.groups, file.names, SHAPES[shape][0])
        data = {name: each[own.rows(cells.numbers)] for name, (own, each) in on_cells.items()}
        block = Block(shape, nodes.rows(in_vtk_order(cells.code, cells.nodes)), tags, data)
        blocks += with_saved_parts(block)
    on_nodes = {
        name: each[Numbering(own).rows(numbers)]
        for name, (own, each) in file.data["NodeData"].items()
    }
    dim = max(block.dim for block in blocks)
    missing = [each for each, _ in file.unmeshed if each >= dim]
    if missing and any(file.groups.values()):
        kind = ("points", "curves", "surfaces", "volumes")[max(missing)]
        file.notes.append(
            f"The file has no cells for {missing.count(max(missing))} of the model's {kind}: "
            "where there are physical groups, gmsh saves only those."
        )
    extra = reused_names(file.names, blocks)
    notes = tuple(dict.fromkeys(file.notes))
    periodic = [replace(each, pairs=nodes.rows(each.pairs)) for each in file.periodic]
    names = tuple(file.names.values())
    return RawMesh(points, blocks, on_nodes, {}, extra, notes, names, periodic=periodic)


def _links_4(section: Section) -> Iterator[NodePairs]:
    for _ in range(section.one("size")):
        dim = int(section.take("int", 3)[0])
        affine = section.take("real", section.one("size"))
        pairs = section.take("size", 2 * section.one("size")).reshape(-1, 2)
        yield NodePairs(dim, pairs, affine.reshape(4, 4)[:3, :3] if len(affine) else None)


def _links_2(section: Section, version: float) -> Iterator[NodePairs]:
    """The links of versions 2 and 4.0. Version 2 writes them as text even in a binary file."""
    if section.binary and version >= 4:
        raise ValueError("binary links of version 4.0 are not read")
    for _ in range(int(section.line())):
        dim, matrix = int(section.line().split(" ")[0]), None
        if (line := section.line()).startswith("Affine"):
            matrix = np.array(line.split()[1:], dtype=float).reshape(4, 4)[:3, :3]
            line = section.line()
        pairs = [section.line().split() for _ in range(int(line))]
        yield NodePairs(dim, np.array(pairs, dtype=np.int64).reshape(-1, 2), matrix)


def _read_entities(file: _File, section: Section, version: float) -> None:
    partitioned = section.name == "PartitionedEntities"
    if partitioned:
        section.one("size")
        section.take("int", 2 * section.one("size"))  # ghost entities
    for dim, count in enumerate(section.take("size", 4)):
        for _ in range(count):
            entity, parent_dim = (dim, section.one("int")), dim
            if partitioned:
                parent_dim = section.take("int", 2)[0]
                section.take("int", section.one("size"))
            section.take("real", 3 if dim == 0 and version > 4 else 6)
            groups = section.take("int", section.one("size"))
            # A cut between partitions inherits the groups of what it cuts.
            file.groups[entity] = np.abs(groups).tolist() if parent_dim == dim else []
            if dim:
                section.take("int", section.one("size"))
    file.unmeshed = set() if partitioned else set(file.groups)


def _nodes_4(section: Section, version: float) -> Iterator[tuple[Indices, Floats]]:
    for _ in range(section.take("size", 4 if version > 4 else 2)[0]):
        first, second, parametric = section.take("int", 3)
        count, width = section.one("size"), 3 + parametric * (first if version > 4 else second)
        if version > 4:
            numbers, points = section.take("size", count), *section.records(count, ("real", width))
        else:
            numbers, points = section.records(count, ("int", 1), ("real", width))
        yield numbers.ravel(), points[:, :3]


def _nodes_2(section: Section) -> Iterator[tuple[Indices, Floats]]:
    count = int(section.line())
    parametric = section.name == "ParametricNodes"
    for each in repeat(1, count) if parametric else [count]:
        numbers, points = section.records(each, ("int", 1), ("real", 3))
        if parametric:
            section.take("real", section.take("int", 2)[0] % 3)
        yield numbers.ravel(), points


def _cells_4(file: _File, section: Section, version: float) -> Iterator[_Cells]:
    for _ in range(section.take("size", 4 if version > 4 else 2)[0]):
        first, second, code = section.take("int", 3).tolist()
        entity = (first, second) if version > 4 else (second, first)
        count, kind = section.one("size"), "size" if version > 4 else "int"
        numbers, nodes = section.records(count, (kind, 1), (kind, cell_type(code)[1]))
        file.unmeshed.discard(entity)
        groups = {str(group): np.arange(count) for group in file.groups.get(entity, ())}
        yield _Cells(code, numbers.ravel(), nodes, groups)


def _cells_2(section: Section, version: float) -> Iterator[_Cells]:
    for code, run in groupby(_rows_2(section, version), lambda each: each[0]):
        rows = np.vstack([each for _, each in run])
        yield _Cells(code, rows[:, 0], rows[:, 2:], by_number(np.abs(rows[:, 1])))


def _rows_2(section: Section, version: float) -> Iterator[tuple[int, Indices]]:
    """The cells of a file of version 1 or 2, in runs of one type.

    Each run is its type and an array of rows: the cell's number, its physical group and its nodes.
    """
    left, values, at = int(section.line()), section.rest("int"), 0
    while left > 0:
        if at + 3 > len(values):
            raise truncation_error("cells")
        # A record is one cell in text. In binary it is a header and any number of cells.
        if section.binary:
            code, each, labels = values[at : at + 3]
            header, skipped, type_columns = 3, 1, [0, 1, 2]
        elif version < 2:
            (code, each, labels), header, skipped, type_columns = (values[at + 1], 1, 3), 0, 2, [1]
        else:
            code, each, labels = values[at + 1], 1, values[at + 2]
            header, skipped, type_columns = 0, 3, [1, 2]
        width = skipped + labels + cell_type(code)[1]
        size = header + each * width
        if each < 1 or labels < 0 or at + size > len(values):
            raise truncation_error("cells")
        records = values[at : at + size * min(1024, -(-left // each), (len(values) - at) // size)]
        records = records.reshape(-1, size)
        alike = (records[:, type_columns] == records[0, type_columns]).all(axis=1)
        records = records[: np.append(alike, False).argmin()]
        rows = records[:, header:].reshape(-1, width)
        groups = rows[:, skipped] * (labels > 0)
        yield int(code), np.column_stack([rows[:, 0], groups, rows[:, skipped + labels :]])
        left, at = left - len(rows), at + records.size


def _data_tags(section: Section) -> tuple[str, list[int]]:
    """The name of a section of data, then its time step, components and number of entries."""
    texts, _, counts = ([section.line() for _ in range(int(section.line()))] for _ in range(3))
    return texts[0].strip('"') if texts else "data", [int(each) for each in counts[:3]]


def _read_data(file: _File, section: Section) -> None:
    name, (step, width, count) = _data_tags(section)
    numbers, values = section.records(count, ("int", 1), ("real", width))
    known = file.data[section.name]
    if name in known and step:
        file.notes.append(f"The data {name!r} has several time steps: the last is taken.")
    # The last row stands for the nodes or cells that have no value.
    numbers, values = numbers.ravel(), np.vstack([values, np.full(width, np.nan)])
    if name in known and known[name][1].shape[1] == width:  # Partitions come one by one.
        numbers, values = np.r_[known[name][0], numbers], np.vstack([known[name][1][:-1], values])
    elif name in known:
        file.notes.append(f"The file has several data called {name!r}: the last is taken.")
    known[name] = numbers, values
