"""Names that a format allows, with the originals kept as labels."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from faultnet.exporters.labels import one_line
from faultnet.exporters.rewriting.draft import Draft
from faultnet.model.diagnostics import listing
from faultnet.model.elements import Element
from faultnet.model.network.identifiers import made_safe


def legal_names(draft: Draft, is_legal: Callable[[str], object]) -> dict[str, str]:
    """Each element's name in the file. A legal name stays as it is."""
    names = {name: name for name in draft.model.elements if is_legal(name)}
    taken = set(draft.model.elements)
    numbers: dict[str, int] = {}
    renamed = [element for element in draft.elements() if element.name not in names]
    for element in sorted(renamed, key=lambda element: element.helper):
        name = stem = made_safe(element.name)
        while name in taken or not is_legal(name):
            numbers[stem] = numbers.get(stem, 1) + 1
            name = f"{stem}_v{numbers[stem]}"
        names[element.name] = name
        taken.add(name)
    _report(draft, (element for element in renamed if not element.helper), names)
    return names


def _report(draft: Draft, renamed: Iterable[Element], names: dict[str, str]) -> None:
    if originals := [element.name for element in renamed]:
        draft.source.log.notice(
            f"renamed for this format, with the original as the label: {listing(originals)}",
            draft.model[originals[0]].position,
            f"'{originals[0]}' is now '{names[originals[0]]}'",
        )


def label_in_file(element: Element, name: str) -> str:
    original = element.name if name != element.name and not element.helper else ""
    return one_line(": ".join(filter(None, [original, element.label]))).strip()
