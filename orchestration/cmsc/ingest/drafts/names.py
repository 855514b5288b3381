"""The part of a draft that names the remaining columns, and turns the file's codes into ours."""

from __future__ import annotations

from cmsc.ingest.columns import DATE as DATE_TYPE
from cmsc.ingest.columns import InputColumn
from cmsc.ingest.drafts.sample import DATE, NUMBER, SampleColumn
from cmsc.ingest.drafts.survey import FileSurvey, some_of
from cmsc.ingest.operator.prices import ONTARIO, PRODUCTS, ZONE_CODES, letters
from cmsc.ingest.read.job import shown

# Words by which a heading is taken for one of our columns, if it is the only heading that has one.
WORDS = {
    "meter_id": "meter|recorder|device|mpan|site|point",
    "resource_id": "resource|unit|generator|facility|location|asset|plant",
    "participant_id": "participant|owner|company",
    "zone": "zone|area|region|location|node",
    "product": "product|component|commodity|service",
    "kind": "kind|type|category",
    "price": "price|mcp|hoep",
    "quantity_mw": "quantity|qty|mw|kw|size",
    "mw": "mw|kw|output",
    "amount": "amount|dollars",
    "valid_from": "from|start|effective",
    "valid_to": "to|end|until",
}
CODES = {
    "product": PRODUCTS | {"or10s": "10S", "or10n": "10N", "or30": "30R", "or30r": "30R", "eng": "energy"},
    "zone": ZONE_CODES,
    "kind": {
        "dispatchableload": "load",
        "dispatchablegenerator": "generator",
        "nondispatchableload": "non_dispatchable",
    },
}
CONSTANTS = {"product": "energy", "zone": ONTARIO}


def draft_names(survey: FileSurvey, *, ask: bool) -> None:
    """Ids are named before the numbers are looked for, since an id may be a number. What is left is asked last."""
    for column in survey.table.columns:
        if not survey.lacks(column.name) or not column.required or (column.decimals is not None and not ask):
            continue
        fitting = [it for it in survey.spare if _fits(column, it) and not it.describes]
        named = [it for it in fitting if it.says(WORDS.get(column.name, column.name.replace("_", " ")))]
        if len(named) == 1:
            survey.name_column(column.name, named[0])
        elif ask:
            _ask(survey, column, named or fitting)


def _fits(ours: InputColumn, theirs: SampleColumn) -> bool:
    if ours.sql_type == DATE_TYPE:
        return theirs.holds(DATE)
    return theirs.holds(NUMBER) if ours.decimals is not None else not theirs.holds(r"-?\d+[.,]\d+")


def _ask(survey: FileSurvey, column: InputColumn, candidates: list[SampleColumn]) -> None:
    if column.name in CONSTANTS:
        known = [it for it in candidates if it.values and letters(it.values[0]) in CODES[column.name]]
        if known:
            survey.name_column(column.name, known[0])
        else:
            question = f"no column gives the {column.name}. Is it the same in every row?"
            survey.draft.ask(question, constants={column.name: CONSTANTS[column.name]})
    elif candidates:
        question = f"which column is {column.name}? It could be {some_of(it.heading for it in candidates)}."
        survey.draft.ask(question, columns={column.name: candidates[0].heading})
        survey.use(candidates[:1], column.name)
    else:
        survey.draft.ask(f"no column gives {column.name}. Name one in columns, or give its value in constants.")


def draft_codes(survey: FileSurvey) -> None:
    for column in survey.table.columns:
        if (theirs := survey.given.get(column.name)) and (column.choices or column.name == "zone"):
            ours = {letters(choice) for choice in column.choices or ZONE_CODES.values()}
            others = [value for value in theirs.values if letters(value) not in ours]
            known = CODES.get(column.name, {})
            if codes := {value: known[letters(value)] for value in others if letters(value) in known}:
                survey.draft.decide(codes={column.name: codes})
            if column.choices and (unknown := [value for value in others if value not in codes]):
                choices = ", ".join(column.choices)
                question = f"what are {some_of(unknown)} in {shown(theirs.heading)}? Give each as one of {choices}:"
                survey.draft.ask(question, assumed=False, codes={column.name: codes | dict.fromkeys(unknown[:8], "")})
