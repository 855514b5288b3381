"""The part of a draft that says where the numbers are: across a row, by channel, in pairs, or in one signed column."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable

from cmsc.ingest.drafts.sample import NUMBER, STAMP, TIME, SampleColumn, words_of
from cmsc.ingest.drafts.survey import FileSurvey, some_of
from cmsc.ingest.layouts.layout import MEASURES, MINUTES
from cmsc.ingest.parts import HALVES
from cmsc.ingest.read.job import shown

# "Delivered", "received", "in" and "out" are not here: they depend on whose side the meter is seen from.
MEANINGS = {
    "injected": r"inj\w*|gen|generat\w+|output|produc(ed|tion)|aqei",
    "withdrawn": r"wd|withdr\w+|load|consum\w+|usage|aqew",
    "market": r"market|unconstrained|mqs[iw]",
    "dispatch": r"dispatch\w*|constrained|dqs[iw]",
}
CHANNELS = {"meters": "channel|chan|ch|direction|flow|register", "schedules": "schedule type|kind|type"}
QUANTITIES = r"mw|[km]?wh|kw|value|reading|quantity|qty|energy|volume"


def draft_spread(survey: FileSurvey) -> None:
    """Numbered columns: a curve to a row, or a day to a row."""
    numbered: defaultdict[str, list[SampleColumn]] = defaultdict(list)
    for column in survey.spare:
        numbered[re.sub(r"\d+(?=\D*$)", "{n}", column.heading)].append(column)
    patterns = {pattern: columns for pattern, columns in numbered.items() if "{n}" in pattern}
    if survey.table.name == "offers" and len(patterns) >= 2:
        _draft_pairs(survey, patterns)
    elif survey.table.name in MEASURES and len(survey.find(says=r"\d+ \d\d")) >= 24:
        clocked = [column for column in survey.spare if re.search(TIME, column.heading)]
        survey.draft.ask("readings across a row must be numbered. Rename the times in the header to Int 1, Int 2…")
        survey.use(clocked, "hour", "interval", *MEASURES[survey.table.name])
    elif (
        survey.table.name in MEASURES
        and survey.lacks("hour")
        and not survey.find(holds=f"(?!.*00:00:00$)({STAMP}|{TIME})")
    ):
        # Some systems keep a 25th hour's columns, and a column of flags beside each reading.
        lengths = {(hours * 60) // minutes: minutes for minutes in MINUTES for hours in (24, 25)}
        for pattern, columns in patterns.items():
            if len(columns) in lengths and columns[0].holds(NUMBER):
                minutes = lengths[len(columns)]
                survey.draft.decide(across=pattern, **({"minutes": minutes} if minutes > 5 else {}))
                if minutes == 60 and columns[0].says("0+"):
                    survey.draft.decide(hours="beginning")
                survey.use(columns, "hour", "interval")
                return


def _draft_pairs(survey: FileSurvey, patterns: dict[str, list[SampleColumn]]) -> None:
    prices = [it for it, columns in patterns.items() if columns[0].says("price|p|cost|rate") or "$" in it]
    sizes = [it for it, columns in patterns.items() if columns[0].says(f"q|{QUANTITIES}") and it not in prices]
    price, size = (prices[0], sizes[0]) if prices and sizes else list(patterns)[:2]
    pairs = {"price": price, "quantity_mw": size}
    if prices and sizes:
        survey.draft.decide(pairs=pairs)
    else:
        survey.draft.ask("which numbered columns are the prices, and which the cumulative MW?", pairs=pairs)
    survey.use([*patterns[price], *patterns[size]], *pairs)


def draft_values(survey: FileSurvey) -> None:
    """Which half each number is."""
    halves, across = HALVES.get(survey.table.name, {}), survey.draft.entry.get("across")
    measures = MEASURES.get(survey.table.name, ())
    numbers = survey.numbers(QUANTITIES) or survey.numbers()
    if halves and all(map(survey.lacks, measures)) and (across or numbers):
        channels = list(filter(_names_channels, survey.find(says=CHANNELS[survey.table.name])))
        if channels and (values := [column for column in numbers if column != channels[0]] or across):
            _draft_channels(survey, channels[0], None if across else values[0])
        elif across:
            _draft_one_channel(survey, across)
        elif survey.table.name == "meters" and len(numbers) == 1 and (numbers[0].says("net") or numbers[0].is_signed):
            _draft_net(survey, numbers[0])
        else:
            _draft_columns(survey, numbers)
    elif survey.table.name == "meters" and len(lacking := list(filter(survey.lacks, measures))) == 1:
        if numbers:
            survey.draft.ask(
                f"does {shown(numbers[0].heading)} hold {lacking[0]}?", columns={lacking[0]: numbers[0].heading}
            )
        elif survey.spare:
            survey.draft.decide(constants={lacking[0]: 0})
    if across or halves:
        survey.use([], *(name for name in measures if name not in survey.given))


def _names_channels(column: SampleColumn) -> bool:
    """`Channel 1` and `Flow (kWh)` head readings. A channel's name is a word, or one of a few small numbers."""
    if column.holds(NUMBER):
        return not column.says(rf"\d+|{QUANTITIES}") and all(re.fullmatch("0?[1-9]", cell) for cell in column.values)
    return bool(column.values)


def _draft_net(survey: FileSurvey, column: SampleColumn) -> None:
    positive = meaning(HALVES["meters"], column.heading)
    net = {"column": column.heading, "positive": positive or "injected"}
    if positive:
        survey.draft.decide(net=net)
    else:
        survey.draft.ask(f"is a positive number in {shown(column.heading)} injected or withdrawn?", net=net)
    survey.use([column])


def meaning(halves: Iterable[str], text: str) -> str | None:
    meant = [half for half in halves if re.search(rf"\b({MEANINGS[half]})\b", words_of(text))]
    return meant[0] if len(meant) == 1 else None


def _draft_channels(survey: FileSurvey, channel: SampleColumn, value: SampleColumn | None) -> None:
    halves = HALVES[survey.table.name]
    survey.use([channel, *filter(None, [value])])
    survey.draft.decide(channel={"column": channel.heading} | ({"value": value.heading} if value else {}))
    meant = {half: code for code in reversed(channel.values) if (half := meaning(halves, code))}
    if len(meant) == min(len(halves), len(channel.values)):
        survey.draft.decide(channel=meant)
    else:
        codes = [code for code in channel.values if "var" not in code.casefold()]  # reactive power settles nothing
        question = f"which channel is {', and which '.join(halves)}? The file has {some_of(channel.values)}."
        survey.draft.ask(question, channel=dict(zip(halves, codes, strict=False)))


def _draft_one_channel(survey: FileSurvey, across: str) -> None:
    halves = HALVES[survey.table.name]
    if half := meaning(halves, across):
        survey.draft.decide(channel=half)
    else:
        suggested = meaning(halves, survey.name) or list(halves)[-1]
        survey.draft.ask(f"are the numbers {' or '.join(halves)}?", channel=suggested)


def _draft_columns(survey: FileSurvey, numbers: list[SampleColumn]) -> None:
    halves = HALVES[survey.table.name]
    meant = {half: it for it in reversed(survey.numbers()) if (half := meaning(halves, it.heading))}
    certain = len(meant) == len(halves) or (len(meant) == 1 and set(numbers) <= set(meant.values()))
    if not meant and len(numbers) == 1:
        meant = {meaning(halves, survey.name) or list(halves)[-1]: numbers[0]}
    unnamed = (column for column in numbers if column not in meant.values())
    found = {halves[half]: column for half in halves if (column := meant.get(half) or next(unnamed, None))}
    columns = {ours: column.heading for ours, column in found.items()}
    headings = [column.heading for column in found.values()]
    if certain:
        survey.draft.decide(columns=columns)
    else:
        survey.draft.ask(f"which of {' and '.join(halves.values())} is in {some_of(headings)}?", columns=columns)
    survey.use(found.values())
