"""The part of a draft that finds one file's several subjects: in columns, in sheets, or in tables side by side."""

from __future__ import annotations

import re

from cmsc.ingest.drafts.names import WORDS
from cmsc.ingest.drafts.sample import DATE, SampleColumn
from cmsc.ingest.drafts.survey import FileSurvey, some_of
from cmsc.ingest.drafts.values import MEANINGS, QUANTITIES, meaning
from cmsc.ingest.layouts.layout import MEASURES, Entry
from cmsc.ingest.layouts.sayings import id_in
from cmsc.ingest.parts import HALVES
from cmsc.ingest.read.job import shown

PRODUCTS = {
    "10S": r"10 s|10 (min\w* )?(spin\w*|sync\w*)",
    "10N": r"10 ns?|10 (min\w* )?non\w*",
    "30R": r"30 r|30 min\w*|or 30",
    "energy": r"energy|engy",
}


def _subject(survey: FileSurvey) -> str | None:
    """The column that says whose a row is, if no column of the file gives it."""
    name = next((name for name in ("meter_id", "resource_id", "zone") if name in survey.table.key), None)
    if name is None or not survey.lacks(name):
        return None
    named = [it for it in survey.find(says=WORDS[name]) if not re.search(r"\d", it.heading) and not it.describes]
    return None if len(named) == 1 else name


def draft_wide(survey: FileSurvey) -> None:
    measures, numbers = MEASURES.get(survey.table.name, ()), survey.numbers()
    if not measures or not all(map(survey.lacks, measures)) or "across" in survey.draft.entry or len(numbers) < 2:
        return
    of_values = "|".join([QUANTITIES, "price|net|channel|ch", *MEANINGS.values()])
    if len(numbers) <= 4 and all(_is_of_values(column, of_values) for column in numbers):
        return
    texts = [it for it in survey.spare if it.values and it not in numbers and not it.describes]
    if not (subject := _subject(survey)) or any(not it.says(f"{WORDS['product']}|time|date") for it in texts):
        return
    halves, ids = HALVES.get(survey.table.name, {}), some_of(id_in(it.heading)[0] for it in numbers)
    half = meaning(halves, f"{survey.sample.titles} {survey.name}")
    keys: Entry = {"wide": {"id": subject, "value": halves[half] if half else measures[0]}}
    if survey.table.name == "meters" and any(it.is_signed for it in numbers):
        question = f"{ids} each have signed readings. Is a positive one injected or withdrawn?"
        survey.draft.ask(question, **keys, net={"positive": half or "injected"})
    elif halves:
        survey.draft.ask(f"{ids} each have a column. Is it {' or '.join(measures)}?", **keys)
    else:
        survey.draft.decide(**keys)
    survey.use(numbers, subject, *measures)


def _is_of_values(column: SampleColumn, words: str) -> bool:
    """`Generation kWh` and `Channel 1` name values, while `GEN1` and `G1 (MW)` name units."""
    name = SampleColumn(id_in(column.heading)[0], ())
    return name.says(words) and (name.says("channel|ch") or not name.says(r"\d+"))


def draft_sheet(survey: FileSurvey) -> None:
    """Sheets that have one header, and lack the column that tells their rows apart."""
    sheets = survey.sample.sheets
    if sheets and survey.lacks("trading_date") and all(re.fullmatch(DATE, name) for name in sheets):
        survey.draft.decide(sheet="trading_date")
        survey.use([], "trading_date")
    elif sheets and (subject := _subject(survey)) and subject != "zone":
        question = f"no column gives the {subject}. Is it the name of each sheet, {some_of(sheets)}?"
        if len(sheets) > 1 and not any(re.fullmatch(r"(?i)sheet ?\d+|.*20\d\d.*", name) for name in sheets):
            survey.draft.decide(sheet=subject)
        elif all(it in survey.numbers() or it.describes for it in survey.spare):
            survey.draft.ask(question, sheet=subject)
        else:
            return
        survey.use([], subject)


def draft_products(survey: FileSurvey) -> None:
    """Products side by side. The first has the entry itself, and each other one an entry under `also`."""
    if not survey.lacks("product"):
        return
    values = [column.name for column in survey.table.columns if column.decimals and column.required]
    found: dict[str, list[SampleColumn]] = {}
    for column in survey.numbers():
        if product := next((product for product, words in PRODUCTS.items() if column.says(words)), None):
            found.setdefault(product, []).append(column)
    if not found.keys() - {"energy"}:
        return
    rest = [it for it in survey.numbers() if not any(it in columns for columns in found.values())]
    rest = [it for it in rest if _value_in(survey, it)]
    # Columns that name no product are energy's, as are those that go by our own names.
    if "energy" not in found and (rest or not all(map(survey.lacks, values))):
        found["energy"] = rest
    entries, certain = [], True
    for product in sorted(found, key=lambda product: product != "energy"):
        named = {_value_in(survey, it) or values[at % len(values)]: it.heading for at, it in enumerate(found[product])}
        certain &= len(named) == len(found[product])
        certain &= len(values) == 1 or all(_value_in(survey, it) for it in found[product])
        entries.append(({"columns": named} if named else {}) | {"constants": {"product": product}})
        survey.use(found[product])
    own, *others = entries
    keys: Entry = own | ({"also": [{"table": survey.table.name} | other for other in others]} if others else {})
    if certain:
        survey.draft.decide(**keys)
    else:
        survey.draft.ask(f"the products are side by side. Which of {' and '.join(values)} is each column?", **keys)
    survey.given |= {name: None for name in ("product", *values) if name not in survey.given}


def _value_in(survey: FileSurvey, column: SampleColumn) -> str | None:
    if halves := HALVES.get(survey.table.name):
        return halves.get(meaning(halves, column.heading) or "")
    ours = [each.name for each in survey.table.columns if each.decimals]
    return next(
        (name for name in ours if column.says(WORDS[name]) or (name == "price" and "$" in column.heading)), None
    )


def draft_register(survey: FileSurvey) -> None:
    """A register of assets that also names each one's meter."""
    resource = survey.given.get("resource_id")
    if survey.table.name == "resources" and resource and (meters := survey.find(says="meter|recorder")):
        links = {"table": "totalization", "columns": {"point_id": resource.heading, "meter_id": meters[0].heading}}
        survey.draft.ask(f"does {shown(meters[0].heading)} link each resource to its meter?", also=[links])
        survey.use(meters[:1])
