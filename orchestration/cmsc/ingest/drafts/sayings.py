"""The part of a draft that follows what the file says of its values, as the reader itself understands it."""

from __future__ import annotations

from contextlib import suppress

from cmsc.ingest.drafts.sample import DATE, NUMBER
from cmsc.ingest.drafts.survey import FileSurvey
from cmsc.ingest.layouts import sayings, units
from cmsc.ingest.layouts.entry import checked
from cmsc.ingest.layouts.layout import Entry, Layout
from cmsc.ingest.layouts.remarks import objection_to_column
from cmsc.ingest.layouts.shape import Shape, find_shape
from cmsc.ingest.layouts.sources import read_as
from cmsc.ingest.read.job import Unreadable, shown
from cmsc.toml_files import BadValue


def draft_sayings(survey: FileSurvey) -> None:
    sample = survey.sample
    # A draft that cannot be read yet says why in its preview.
    with suppress(BadValue, Unreadable):
        layout = Layout.all_of(survey.table.name, read_as(survey.name, checked(survey.draft.as_suggested())))[0]
        below = [sample.under, *sample.first_rows]
        shape = find_shape(layout, enumerate(sample.top, 1), lambda _: below, next(iter(sample.sheets), ""))
        survey.draft.decide(**_as_written(shape))
        for objection in shape.objections:
            _ask(survey, objection)
        cells = _draft_remarks(survey, shape)
        if survey.table.name == "meters":
            _ask_unit(survey, shape, cells)


def _as_written(shape: Shape) -> Entry:
    """Readings that all have one unit have the key `unit`."""
    named, layout = shape.settled.get("units", {}), shape.layout
    readings = [name for name in layout.measures if layout.has_key_unit(name) and shape.places_of(name)]
    if len(found := {named.get(name) for name in readings}) == 1 and found <= {*units.ENERGY, *units.POWER}:
        return {key: value for key, value in shape.settled.items() if key != "units"} | {"unit": found.pop()}
    return shape.settled


def _ask(survey: FileSurvey, objection: sayings.Objection) -> None:
    survey.draft.ask(
        f"{objection.cause}. {objection.advice * (not objection.keys) or 'Is it right?'}", **objection.keys
    )


def _draft_remarks(survey: FileSurvey, shape: Shape) -> list[str]:
    """A column that says the same in every row settles its key. Returns the cells of such columns."""
    columns, cells = {column.heading: column for column in survey.spare}, []
    for at, kind in shape.remarks.items():
        if not (column := columns.get(shape.header.names[at].strip())):
            continue
        if kind == "words":
            cells += column.values
            first = next(iter(sayings.objections_to_cells(shape, at, column.values).values()), None)
            if first and first.keys and len(column.values) == 1:
                survey.draft.decide(**first.keys)
            elif first:
                _ask(survey, first)
        elif kind == "flag" and survey.lacks("quality") and (its := objection_to_column(shape, at)) and its.keys:
            survey.name_column("quality", column)
        elif kind in ("valid_from", "valid_to", "weight") and column.holds(NUMBER + "%?" if kind == "weight" else DATE):
            survey.draft.ask(f"does {shown(column.heading)} give {kind}?", columns={kind: column.heading})
            if kind == "weight":
                unit = units.PERCENT if units.PERCENT in column.heading else units.FRACTION
                survey.draft.ask(f'is it a "{units.FRACTION}", or in "{units.PERCENT}"?', units={kind: unit})
            survey.use([column], kind)
        elif kind == "multiplier" and set(column.values) - {"1"} and (objection := objection_to_column(shape, at)):
            question = (
                f"are the numbers still to be multiplied by {shown(column.heading)}? If not, put it under ignore."
            )
            survey.draft.ask(question, **objection.keys)
            survey.use([column])
    return cells


def _ask_unit(survey: FileSurvey, shape: Shape, cells: list[str]) -> None:
    places = [at for name in shape.layout.measures for at in shape.places_of(name)]
    own = [sayings.id_in(shape.heading(at))[1] if shape.layout.wide else shape.heading(at) for at in places]
    own += list(shape.layout.channel.values()) if isinstance(shape.layout.channel, dict) else []
    texts = [(text, True) for text in (*own, *survey.sample.under)] + [
        (text, False) for text in (*cells, *shape.titles)
    ]
    asked = {"unit", "units"} & survey.draft.as_suggested().keys()
    if places and not asked and not any(units.named_in(text, "kWh", heading=heading) for text, heading in texts):
        choices = ", ".join((*units.ENERGY, *units.POWER))
        survey.draft.ask(f"the file does not say the readings' unit. It may be any of {choices}:", unit="kWh")
