"""The parts and instances of an Abaqus deck, and the scopes of the names of its sets."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from ....support.errors import InputError, quoted
from .. import corrections
from ..omissions import left_out
from .abaqus_deck import Keyword, unsupported

# Keywords that make or move nodes and elements.
_REFUSED = {"SYSTEM", "NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "IMPORT"}
_SETS = ("NSET", "ELSET", "SURFACE")
_NAMING = {
    "NODE": ["NSET"],
    "ELEMENT": ["ELSET"],
    "NSET": ["NSET", "ELSET"],
    "ELSET": ["ELSET"],
    "SURFACE": ["NAME"],
}
_UNDERSTOOD = {"", *_NAMING, "HEADING", "PREPRINT", "ASSEMBLY", "PART", "INSTANCE"}

# Whether a name is that of an element set, and the name in capitals. Node sets and surfaces both
# become tags, so they share their names.
Name = tuple[bool, str]


@dataclass
class Instance:
    """Nodes and elements with a numbering of their own: an instance, or the deck outside any.

    `shared` holds the names that other parts give to sets too.
    """

    name: str = ""
    part: str = ""
    keywords: list[Keyword] = field(default_factory=list)
    placement: list[list[str]] = field(default_factory=list)
    shared: list[str] = field(default_factory=list)


@dataclass
class Assembly:
    """The instances of a deck, each with the keywords that define its mesh and its sets."""

    instances: list[Instance]
    set_names: list[str]
    notes: list[str]
    corrections: list[str]


def assemble(deck: list[Keyword]) -> Assembly:
    """Share out the keywords of a deck among its instances.

    Where the assembly and a part both have a set of some name, the name stays with the assembly's,
    and the part's is called INSTANCE.NAME, as in Abaqus.
    """
    parts, placed, outside = _scopes(deck)
    instances = placed or parts
    everywhere, notes, renamed = _defined(outside), [], []
    owners: dict[Name, set[str]] = defaultdict(set)
    own = [_defined(instance.keywords) for instance in instances]
    for instance, names in zip(instances, own, strict=True):
        clashes = names.keys() & everywhere.keys()
        renamed += [f"{instance.name}.{names[key]}" for key in names if key in clashes]
        instance.keywords = [_renamed(each, instance.name, clashes) for each in instance.keywords]
        instance.keywords += _seen_by(instance.name, outside, clashes)
        for key in names.keys() - clashes:
            owners[key].add(instance.part)
    for instance, names in zip(instances, own, strict=True):
        instance.shared = [name for key, name in names.items() if len(owners[key]) > 1]

    if renamed:
        notes.append(
            f"The assembly and a part have sets of one name: {len(renamed):,}. The name stands for "
            f"the assembly's set, and a part's is called as in {quoted(renamed[0])}."
        )
    if shared := [(each.name, name) for each in instances for name in each.shared]:
        notes.append(
            f"Several parts have sets of one name, such as {quoted(shared[0][1])}, which stands "
            f"for all of them. One part's is called as in {quoted('.'.join(shared[0]))}."
        )
    used = {instance.part for instance in instances}
    notes += left_out("as parts with no instance", (p.name for p in parts if p.part not in used))
    skipped = (each.name for each in deck if each.name not in _UNDERSTOOD)
    notes += left_out(
        "as keywords that are not read", (f"*{name}" for name in skipped if name[:4] != "END ")
    )
    rest = [each for each in outside if "INSTANCE" not in each.options]
    applied = {
        corrections.ABAQUS_INSTANCES: len(instances) > 1 or any(i.placement for i in instances),
        corrections.ABAQUS_SCOPES: renamed or shared,
    }
    kept = (name for names in own for key, name in names.items() if key not in everywhere)
    return Assembly(
        [*instances, Instance(keywords=rest)],
        [*everywhere.values(), *kept, *renamed],
        notes,
        [text for text, applies in applied.items() if applies],
    )


def _scopes(deck: list[Keyword]) -> tuple[list[Instance], list[Instance], list[Keyword]]:
    """The parts, the instances with their parts' keywords, and the keywords outside both."""
    outside = current = Instance()
    parts: dict[str, Instance] = {}
    instances: dict[str, Instance] = {}
    for keyword in deck:
        name, options, rows = keyword
        label = options.get("NAME", "")
        if name in _REFUSED and (rows or name != "SYSTEM"):
            raise unsupported(f"*{name}")
        if name == "PART":
            current = parts[label.upper()] = Instance(label, label.upper())
        elif name == "INSTANCE":
            if (part := options.get("PART", "").upper()) not in parts:
                raise InputError(f"An instance is of the part {quoted(part)}, which is missing.")
            current = Instance(label, part, list(parts[part].keywords), rows)
            instances[label.upper()] = current
        elif name in ("END PART", "END INSTANCE"):
            current = outside
        else:
            current.keywords.append(keyword)
    if current is not outside:
        raise InputError("The file is truncated: it stops inside a part or an instance.")
    if len(parts) > 1 and not instances:
        raise InputError("It has several parts, but no *Instance that says where they lie.")
    return list(parts.values()), list(instances.values()), outside.keywords


def _naming_options(keyword: Keyword) -> list[str]:
    """The options whose values name sets. The first names the set that the keyword defines."""
    return [each for each in _NAMING.get(keyword.name, ()) if each in keyword.options]


def _defined(deck: Iterable[Keyword]) -> dict[Name, str]:
    """The names that the keywords define, each with its first spelling."""
    found: dict[Name, str] = {}
    for keyword in deck:
        for option in _naming_options(keyword)[:1]:
            name = keyword.options[option]
            found.setdefault((option == "ELSET", name.upper()), name)
    return found


def _lists_elements(keyword: Keyword) -> bool:
    by_element = keyword.options.get("TYPE", "ELEMENT").upper() == "ELEMENT"
    return keyword.name == "ELSET" or (keyword.name == "SURFACE" and by_element)


def _local(name: str, of_elements: bool, instance: str, clashes: set[Name]) -> str:
    """What an instance's own set is called, once it is told apart from the assembly's."""
    return f"{instance}.{name}" if (of_elements, name.upper()) in clashes else name


def _renamed(keyword: Keyword, instance: str, clashes: set[Name], defines: bool = True) -> Keyword:
    """The keyword with the local names of the sets that it lists, and of the one it `defines`."""
    options = dict(keyword.options)
    for option in _naming_options(keyword)[not defines :]:
        options[option] = _local(options[option], option == "ELSET", instance, clashes)
    rows, of_elements = keyword.rows, _lists_elements(keyword)
    if clashes and keyword.name in _SETS:
        # The second field of a surface is a face, such as S1, which a set may be called too.
        end = 1 if keyword.name == "SURFACE" else None
        rows = [
            [_local(each, of_elements, instance, clashes) for each in row[:end]]
            + row[end or len(row) :]
            for row in rows
        ]
    return Keyword(keyword.name, options, rows)


def _seen_by(instance: str, outside: list[Keyword], clashes: set[Name]) -> Iterator[Keyword]:
    """The assembly's sets and surfaces, with the members that they have in one instance."""
    prefix = f"{instance.upper()}."

    def member(field: str, of_elements: bool) -> str:
        if field.upper().startswith(prefix):
            return _local(field[len(prefix) :], of_elements, instance, clashes)
        return "" if field.isdecimal() else field  # A bare number is the assembly's own.

    for keyword in outside:
        if "INSTANCE" in keyword.options:
            if keyword.options["INSTANCE"].upper() == instance.upper():
                yield _renamed(keyword, instance, clashes, defines=False)
        elif keyword.name in _SETS:
            of_elements = _lists_elements(keyword)
            rows = [[member(each, of_elements) for each in row] for row in keyword.rows]
            yield keyword._replace(rows=rows)
