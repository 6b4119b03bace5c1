"""Reads the sections of a study that give its machine's structure, such as its bodies and springs.

A study is the user's TOML input, and `document` is its parsed text. Only a machine with a `type` has a structure: for
each section, its entries, each with the names that it lists. The machine's parameters and outputs are generated from
those, and are named after the entries.
"""

from collections import Counter
from collections.abc import Mapping

from objectives.structure import StructureError
from synthesis.errors import InputError, at, quoted, suggestion
from synthesis.machines import Definition, quantities
from synthesis.study.document import Document, fold
from synthesis.study.entries import check_new_name


def with_structure(definition: Definition, document: Document) -> Definition:
    """Return the definition of the machine that has the study's structure."""
    if definition.type is None:
        return definition
    structure = {section: _entries(document, section) for section in definition.type.example}
    try:
        built = definition.built_for(structure)
    except StructureError as error:
        raise InputError(str(error), document.place(*filter(None, (error.section, error.key)))) from None
    _check_distinct(built, document)
    return built


def structured(definition: Definition, sections: Mapping[str, object]) -> Definition:
    """Return the definition of the machine whose structure is given in Python, as a study's sections would give it."""
    known = definition.type.example if definition.type else {}
    for name in (name for name in sections if name not in known):
        fix = suggestion(str(name), known) if known else "Its structure is fixed, so leave `structure` out."
        raise InputError(f"{definition.machine.name} has no section {quoted(str(name))}. {fix}", "`structure`")
    return with_structure(definition, Document("`structure`", dict(sections), {}))


def _entries(document: Document, section: str) -> dict[str, tuple[str, ...]]:
    """Return the entries of a section, each with the names that it lists."""
    entries = {}
    for key, value in document.section(section).items():
        with at(document.place(section, key)):
            check_new_name(key, ())
            names = value if isinstance(value, list | tuple) else [value]
            if not all(isinstance(name, str) for name in names):
                raise InputError(f'{key} must list names. Write {key} = "name", or {key} = ["one", "another"].')
            entries[key] = tuple(str(name).strip() for name in names)
    return entries


def _check_distinct(definition: Definition, document: Document) -> None:
    """Refuse two entries that would create the same parameter or output."""
    declared = Counter(fold(own.name) for own in quantities(definition.machine))
    for name in (name for name, count in declared.items() if count > 1):
        places: dict[str, tuple[str, str]] = {}  # where each name of the structure first stands
        for section, entries in definition.structure.items():
            for key, names in entries.items():
                places |= {own: (section, key) for own in (key, *names) if own == key or own not in places}
        sources = [own for own in places if name.startswith(f"{fold(own)}_")]
        named = " or ".join(f"{own} under [{places[own][0]}]" for own in sources) or "what it is named after"
        place = document.place(*places[sources[-1]]) if sources else document.name
        raise InputError(f"the machine would have two values named {name}. Rename {named}.", place)
