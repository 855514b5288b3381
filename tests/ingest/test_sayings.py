"""What a file says about its values is followed where that is certain, and otherwise refused with the key."""

import re
from decimal import Decimal

import pytest

from tests.ingest.forms import workbook
from tests.ingest.reading import METERS, days

DAY = "2012-10-01"
PRICES = f"trading_date,hour,interval,zone,product,{{}}\n{DAY},15,,ONZN,energy,{{}}\n"
OFFERS = f"resource_id,trading_date,hour,product,price,{{}}\nG,{DAY},1,energy,20,70\nG,{DAY},1,energy,30,90\n"
SCHEDULES = f"resource_id,trading_date,hour,interval,product,market_mw,dispatch_mw\nG,{DAY},1,1,energy,2000,1000\n"
READING = f"M,{DAY},1,1,5,0\n"
STAMPED = f"Meter,timestamp,injected_kwh,withdrawn_kwh\nM,{DAY} 00:05,1,0\n"
ADJUSTMENTS = f"trading_date,participant_id,charge_type,{{}},comment\n{DAY},P,100,5,x\n"
WIDE = 'wide = { id = "meter_id", value = "injected_kwh" }\n'


def named(ours, theirs):
    return f'columns = {{ {ours} = "{theirs}" }}\n'


def first_key(fault):
    """The line that a remedy says to set."""
    return re.search(r"[Ss]et (\w+ = .*?) in (?:an|the) entry", fault.remedy)[1]


def with_column(heading, cell, row=READING):
    return METERS.replace("\n", f",{heading}\n") + row.replace("\n", f",{cell}\n")


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Price (¢/kWh)", "5.005"), ("price_cents_per_kwh", "5.005"), ("$/kWh", "0.050045"), ("MCP $/MW", "50.05")],
)
def test_a_unit_in_a_columns_own_heading_is_converted(read, heading, cell):
    result = read("prices", PRICES.format(heading, cell), entry=named("price", heading))
    assert (result.column("price"), result.faults) == ([Decimal("50.05")], [])


@pytest.mark.parametrize("heading", ["Price (¢)", "Price €/MWh", "Price (US$/MWh)", "Price per kWh", "Price x 100"])
def test_a_unit_that_cannot_be_converted_is_refused(read, heading):
    result = read("prices", PRICES.format(heading, 5), entry=named("price", heading))
    assert (result.rows, heading in result.fault.cause, days(result.fault)) == ([], True, (DAY, DAY))


def test_a_heading_that_passes_for_our_name_is_read_for_its_unit_too(read):
    assert read("prices", PRICES.format("Price ¢/MWh", 5000)).column("price") == [50]
    text = "point_id,meter_id,Weight %\nG,M,50\nH,M,50%\n"
    assert (
        read("totalization", text, entry=first_key(read("totalization", text).faults[0])).column("weight") == [0.5] * 2
    )


def test_a_converted_price_is_held_to_the_bound(read):
    assert "beyond" in read("prices", PRICES.format("price", 201), entry='units = { price = "c/kWh" }').fault.cause


@pytest.mark.parametrize(
    ("table", "text", "column", "right"),
    [
        ("meters", f"All values in MWh\n{METERS}{READING}", "injected_kwh", 5000),
        ("meters", f"October 2012 megawatt-hours\n{METERS}{READING}", "injected_kwh", 5000),
        ("meters", f"{METERS},,,,MW,MW\nM,{DAY},1,1,12,0\n", "injected_kwh", 1000),
        ("meters", with_column("Unit of Measure", "Wh"), "injected_kwh", Decimal("0.005")),
        ("meters", with_column("Unité", "MWh"), "injected_kwh", 5000),
        ("meters", f"Values in MWh (from kWh),Capacity,200\n{METERS}{READING}", "injected_kwh", 5000),
        ("meters", with_column("Hour Convention", "Beginning"), "hour", 2),
        ("schedules", f"15-minute intervals\n{SCHEDULES}", "interval", 3),
        ("totalization", "Weights in percent\npoint_id,meter_id,weight\nG,M,50\n", "weight", 0.5),
        ("meters", with_column("Backup kWh", "7", READING.replace(",5,", ",,")), "injected_kwh", 7),
        ("meters", with_column("CT Ratio", "40"), "injected_kwh", 200),
        ("meters", with_column("Status", "No_Data"), "injected_kwh", None),
        ("meters", with_column("Estimated kWh", "7", READING.replace(",5,", ",,")), "injected_kwh", 7),
        ("meters", f"Times are hour beginning\n{METERS}{READING}", "hour", 2),
        (
            "meters",
            f"Interval beginning\nMeter,timestamp,injected_kwh,withdrawn_kwh\nM,{DAY} 00:05,1,0\n",
            "interval",
            2,
        ),
        ("schedules", f"Units:,kW\n{SCHEDULES}", "dispatch_mw", 1),
        ("prices", "Prices in cents per kWh\n" + PRICES.format("price", 5), "price", 50),
        ("prices", PRICES.format("price,UOM", "5,¢/kWh"), "price", 50),
        ("offers", "Quantities are incremental\n" + OFFERS.format("quantity_mw"), "quantity_mw", 160),
        (
            "period_amounts",
            "In thousands of dollars\nbilling_period,section,amount\n2012-10,4.8.1.1,2.5\n",
            "amount",
            2500,
        ),
        ("totalization", "point_id,meter_id,Multiplier\nG,M,40\n", "mec", 40),
        ("meters", with_column("Estimated kWh", "7", READING.replace(",5,0", ",0,")), "withdrawn_kwh", 7),
        ("meters", with_column("Estimated Withdrawn", "7", READING.replace(",5,0", ",,")), "withdrawn_kwh", 7),
        ("offers", "Quantities are per block (not cumulative)\n" + OFFERS.format("quantity_mw"), "quantity_mw", 160),
        ("offers", "Cumulative:,No\n" + OFFERS.format("quantity_mw"), "quantity_mw", 160),
        ("offers", "MW in each step\n" + OFFERS.format("quantity_mw"), "quantity_mw", 160),
        ("meters", f",,,,MWh,kWh\n{METERS}{READING}", "injected_kwh", 5000),
        ("meters", f",,,,kWh,MWh\n{METERS}{READING}", "injected_kwh", 5),
        ("meters", f"{METERS},,,,MWh,kWh\n{READING}", "injected_kwh", 5000),
        ("meters", with_column("Notes", "the meter reports MWh here"), "injected_kwh", 5000),
        ("meters", f"October 1-23 MWh\n{METERS}{READING}", "injected_kwh", 5000),
        ("meters", with_column("Read Type", "Missing"), "injected_kwh", None),
        ("meters", with_column("Read Code", "MISSING"), "injected_kwh", None),
        ("meters", with_column("Status,Status Description", "M,Missing"), "injected_kwh", None),
        ("meters", with_column("Quality", "Not Valid"), "injected_kwh", None),
        ("meters", with_column("Quality", "Missing - comm failure"), "injected_kwh", None),
        ("meters", with_column("Multiplying Factor", "40"), "injected_kwh", 200),
        ("meters", with_column("METERMULTIPLIER", "40"), "injected_kwh", 200),
        ("meters", f"Hours are numbered 0-23\n{METERS}{READING}", "hour", 2),
        ("meters", f"Timestamps mark interval start\n{STAMPED}", "interval", 2),
        ("adjustments", "$ thousands\n" + ADJUSTMENTS.format("Amount ($)"), "amount", 5000),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
def test_words_elsewhere_are_refused_with_the_key_that_follows_them(read, table, text, column, right):
    refused = read(table, text)
    assert refused.rows == []
    mended = read(table, text, entry=first_key(refused.fault))
    assert (mended.column(column)[-1], mended.faults) == (right, [])


@pytest.mark.parametrize(
    "text",
    [
        f"Cumulative readings\n{METERS}{READING}",
        f"Multiplier: 40\n{METERS}{READING}",
        f"Report in MWh\n{METERS}{READING}",
        with_column("Read Type", "Cumulative"),
        with_column("UOM", "kVARh"),
        with_column("Multiplier", "40"),
        with_column("Notes", "cumulative"),
        with_column("Cumulative", "Y"),
        with_column("Is Missing", "TRUE"),
        with_column("Valid", "N"),
        with_column("Status", "Comm Fail"),
        f"Billing constant: 40\n{METERS}{READING}",
        f"Meter multiplier is 40\n{METERS}{READING}",
        f"Multiply readings by 40\n{METERS}{READING}",
        f"{METERS}{READING}Total (MWh),,,,0.005,0\n",
    ],
    ids=lambda text: text.replace(METERS[:-1], "").replace(READING[:-1], "").strip(),
)
def test_words_that_mislead_can_be_set_aside_as_the_remedy_says(read, text):
    entry = re.search(r"mislead, set (\w+ = .*[\"\]}])", read("meters", text).fault.remedy)[1]
    assert read("meters", text, entry=entry).column("injected_kwh") == [5]


@pytest.mark.parametrize(
    "title",
    [
        "Thousand Islands, 2 x 100 MW",
        "Capacity (MW),200",
        "Unit MW-2, sold at $/MWh",
        "Non-cumulative kWh and kW",
        "Interval starting: 2012-10-01",
        "Multiplier: 1.0",
        "Period beginning October 1, with 10-minute reserve",
        "Period start date: 2012-10-01",
        "Account,Name,Period Start,Period End,Max kW,Total kWh",
        "Exported 2012-10-02 UTC",
        "Run date: 2012-10-02 UTC",
        "Period starts at midnight",
        "Cumulative: No",
        "Multiple meters 2012, already multiplied by 40",
        "Buckwheat mill on the Parkway, 2012-10-23",
    ],
)
def test_a_title_about_something_else_refuses_nothing(read, title):
    assert read("meters", f"{title}\n{METERS}{READING}").faults == []


@pytest.mark.parametrize("form", ["text", "workbook"])
def test_a_row_of_units_is_converted_and_keeps_the_lines(read, form):
    rows = [["Resource", "Date", "HE", "Product", "Price", "Quantity"], ["", "yyyy-mm-dd", "1-24", "", "[$/kWh]", "kW"]]
    rows.append(["G", DAY, "1", "energy", "0.02", "1500"])
    result = read("offers", workbook({"A": rows}) if form == "workbook" else "".join(",".join(r) + "\n" for r in rows))
    assert (result.column("price"), result.column("quantity_mw"), result.lines) == ([20], [1.5], [3])


def test_each_channel_may_have_its_unit_but_a_silent_one_is_not_assumed(read):
    text, entry = (
        f"Meter,timestamp,Out MWh,{{}}\nM,{DAY} 00:05,2,3\n",
        'columns = {{ injected_kwh = "Out MWh", withdrawn_kwh = "{}" }}',
    )
    [row] = read("meters", text.format("In kWh"), entry=entry.format("In kWh")).rows
    assert (row["injected_kwh"], row["withdrawn_kwh"]) == (2000, 3)
    assert first_key(read("meters", text.format("In"), entry=entry.format("In")).fault) == 'unit = "MWh"'


def test_an_entry_that_the_file_contradicts_is_refused(read):
    text = f"Values in kW\nMeter,timestamp,Out\nM,{DAY} 00:05,2\n"
    assert first_key(read("meters", text, entry=named("injected_kwh", "Out") + 'unit = "MW"').fault) == 'unit = "kW"'


def test_megawatt_hours_are_megawatts_only_over_a_whole_hour(read):
    text, entry = SCHEDULES.replace("market_mw", "Market MWh"), named("market_mw", "Market MWh")
    assert "says MWh" in read("schedules", text, entry=entry).fault.cause
    assert set(read("schedules", text, entry=f"{entry}minutes = 60").column("market_mw")) == {2000}


def test_headings_that_name_beginnings_and_blocks_are_followed(read):
    text = PRICES.format("price", 5).replace("hour", "Hour Beginning")
    assert read("prices", text, entry=named("hour", "Hour Beginning")).column("hour") == [16]
    text = text.replace("Hour Beginning", "Hour (0-23)")
    assert read("prices", text, entry=named("hour", "Hour (0-23)")).column("hour") == [16]
    text = OFFERS.format("quantity_mw,Cumulative").replace("0\n", "0,N\n")
    assert first_key(read("offers", text).faults[0]) == "blocks = true"
    entry = 'pairs = { price = "Block {n} Price", quantity_mw = "Block {n} MW" }'
    text = f"Resource,Date,HE,Product,Block 1 Price,Block 1 MW\nG,{DAY},1,energy,20,70\n"
    assert first_key(read("offers", text, entry=entry).fault) == "blocks = true"
    entry = named("quantity_mw", "Incremental MW")
    assert read("offers", OFFERS.format("Incremental MW"), entry=entry).column("quantity_mw") == [70, 160]
    assert (
        "blocks = true"
        in read("offers", OFFERS.format("Block MW"), entry=named("quantity_mw", "Block MW")).fault.remedy
    )


def test_an_hour_0_refuses_the_whole_file_unless_there_is_an_hour_24(read):
    rows = f"M,{DAY},0,,1,0\nM,2012-10-02,5,,1,0\n"
    fault = read("meters", METERS + rows).fault
    assert (days(fault), first_key(fault)) == ((DAY, "2012-10-02"), 'hours = "beginning"')
    assert days(read("meters", f"{METERS}{rows}M,2012-10-02,24,,1,0\n").fault) == (DAY, DAY)


def test_a_reading_whose_quality_says_missing_is_blank_whatever_its_cells_hold(read):
    rows = "".join(f"M,{DAY},1,1,{cells}\n" for cells in ("0,0,MISSING", "-999,n/a, no data", "5,0,OK"))
    result = read("meters", METERS.replace("\n", ",quality\n") + rows)
    assert (result.column("injected_kwh"), result.column("withdrawn_kwh")) == ([None, None, 5], [None, None, 0])


def test_a_price_that_is_flagged_as_missing_is_refused(read):
    assert "says Missing" in read("prices", PRICES.format("price,Status", "0,Missing")).fault.cause


@pytest.mark.parametrize(
    "row",
    [
        *("Total,,,,10,0", f"M,{DAY},Subtotal,,10,0", "M1 total:,,,,10,0", "Grand Total,10"),
        *("Total October,,,,10,0", "Total M1,,,,10,0", f"M,{DAY} Total,,,10,0", "Total (kWh),,,,10,0"),
    ],
)
def test_a_row_of_totals_is_skipped_and_a_meter_named_total_is_not(read, row):
    result = read("meters", f"{METERS}{READING}{row}\n{READING.replace('M', 'TOTAL')}")
    assert (result.column("meter_id"), result.faults) == (["M", "TOTAL"], [])


def test_a_row_with_a_fault_is_no_total_for_its_name_alone(read):
    text = f"trading_date,participant_id,charge_type,amount,comment\n{DAY},Total,,1,x\n,Total Energy,105,1,x\n"
    assert [fault.line for fault in read("adjustments", text).faults] == [2, 3]


def test_a_total_among_adjustments_is_skipped_if_it_could_be_no_row_and_else_refused(read):
    text = ADJUSTMENTS.format("amount")
    assert (read("adjustments", text + ",,,5,Total\n").faults, read("adjustments", text).column("amount")) == ([], [5])
    text += f"{DAY},Total,100,5,\n"
    assert "row of totals" in read("adjustments", text).fault.cause
    assert read("adjustments", text, entry='codes = { participant_id = { Total = "Total" } }').faults == []


def test_the_unit_of_a_total_counts_unless_the_readings_have_their_own(read):
    text = f"{METERS}{READING}Total (MWh),,,,5,0\n"
    assert read("meters", text, entry=first_key(read("meters", text).fault)).column("injected_kwh") == [5000]
    assert read("meters", f"In kWh\n{text}").faults == read("meters", text, entry='unit = "MW"').faults == []


@pytest.mark.parametrize(
    ("heading", "kwh"),
    [
        *((heading, 12000) for heading in ("MWHDEL", "MWhs In", "NETMWH", "MWHREC", "Out (MW h)", "MWHOURS")),
        *((heading, 1000) for heading in ("Output (MWe)", "NETMW", "MWac")),
        ("Teamwork", 12),
    ],
)
def test_a_unit_is_found_however_its_heading_spells_it(read, heading, kwh):
    text = f"Meter,timestamp,{heading}\nM,{DAY} 00:05,12\n"
    assert read("meters", text, entry=named("injected_kwh", heading)).column("injected_kwh") == [kwh]


@pytest.mark.parametrize(
    ("heading", "amounts"),
    [
        *((f"Amount ({scale})", [5000]) for scale in ("$ thousands", "K", "kCAD", "thousand dollars")),
        *((f"Amount ({scale})", [5_000_000]) for scale in ("$ millions", "MCAD", "$MM")),
        *((f"Amount ({scale})", []) for scale in ("M", "$ billions", "kUSD", "US dollars")),
    ],
)
def test_the_scale_of_an_amount_is_converted_where_it_is_certain(read, heading, amounts):
    assert read("adjustments", ADJUSTMENTS.format(heading), entry=named("amount", heading)).column("amount") == amounts


@pytest.mark.parametrize("heading", ["Price ($/MWh)", "Price (¢/kWh)"])
def test_a_headings_unit_does_not_silence_a_titles_currency(read, heading):
    text = "Prices in US dollars\n" + PRICES.format(heading, 5)
    assert "foreign currency" in read("prices", text, entry=named("price", heading)).fault.cause


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Rate Class", "GS 50-999 kW"),
        ("Notes", "checked against MW telemetry"),
        ("Rate Class", "GS 50-99 kW"),
        ("Cumulative", "N"),
        ("Status", "No error"),
        ("Quality", "Estimated (missing)"),
        ("Cost Ctr", "40"),
    ],
)
def test_a_cell_about_something_else_refuses_nothing(read, heading, cell):
    assert read("meters", with_column(heading, cell)).column("injected_kwh") == [5]


def test_an_estimate_fills_only_the_channel_that_it_surely_stands_for(read):
    def faults(readings, entry="", heading="Estimate"):
        return read("meters", with_column(heading, "7", READING.replace("5,0", readings)), entry=entry).faults

    injected, both = 'estimates = { injected_kwh = "Estimate" }', 'estimates.withdrawn_kwh = "Estimate"\n'
    both += both.replace("withdrawn", "injected")
    assert all("whichever it stands for" in faults(readings)[0].remedy for readings in (",", "5,"))
    assert 'withdrawn_kwh = "Estimate"' in faults("0,", injected)[0].remedy
    assert (faults(",", injected), faults("0,", both), len(faults(",", both))) == ([], [], 1)
    in_mwh = 'estimates = { injected_kwh = "Estimated MWh" }\n'
    assert "says MWh" in faults(",0", in_mwh, "Estimated MWh")[0].cause
    assert faults(",0", f'{in_mwh}unit = "MWh"', "Estimated MWh") == []


@pytest.mark.parametrize(
    ("text", "entry"),
    [
        (f"Unit,kWh,MWh\ntimestamp,A,B\n{DAY} 00:05,1,1\n", WIDE),
        (f"Multiplier,1,40\ntimestamp,A,B\n{DAY} 00:05,1,1\n", WIDE),
        (f"timestamp,A,B\n,MWh,kWh\n{DAY} 00:05,1,1\n", f'{WIDE}unit = "kWh"'),
        (f"timestamp,A (kWh),B (kWh x10)\n{DAY} 00:05,1,1\n", f"{WIDE}constants = {{ multiplier = 10 }}"),
        (with_column("UOM", "kWh") + f"N,{DAY},1,1,5,0,MWh\n", ""),
        (with_column("CT Ratio,PT Ratio", "40,120"), ""),
        (with_column("CT Ratio,PT Ratio", "40,120"), named("multiplier", "CT Ratio")),
    ],
    ids=["units above", "multipliers above", "units under", "one multiplier", "rows", "two ratios", "one named"],
)
def test_no_key_is_offered_where_none_suits_every_number(read, text, entry):
    assert " = " not in read("meters", text, entry=entry).fault.remedy


@pytest.mark.parametrize(
    ("headings", "cells", "touched"),
    [
        ("Start Date,End Date", "2010-01-01,2011-12-31", [(None, "2009-12-31"), ("2012-01-01", None)]),
        ("Effective Date,Expiry Date", "2010-01-01,", [(None, "2009-12-31")]),
        ("From,To", "1998-01-01,01/02/2011", [("2011-01-02", None)]),
        ("From,To,Seal Expiry,ENDDATE", "Bus A,Bus B,2011-01-01,9999-12-31", []),
    ],
)
def test_unread_dates_of_standing_data_are_a_doubt_about_the_days_outside_them(read, headings, cells, touched):
    text = f"point_id,meter_id,{headings}\nG,M,{cells}\n"
    doubts = read("totalization", text).part.doubts
    assert list(map(days, doubts)) == touched
    for doubt in doubts:
        mended = read("totalization", text, date_order="dmy", entry=first_key(doubt))
        assert (mended.part.doubts, str(mended.column("valid_from")[0])) == ((), cells[:10])


def test_a_registers_start_date_is_harmless_and_its_end_date_ends_its_links_too(read):
    text = "Resource,Participant,kind,zone,Meter,Start Date,End Date\nG,P,generator,ONZN,M,2010-01-01,2011-01-01\n"
    assert list(map(days, read("resources", text).part.doubts)) == [("2011-01-02", None)]
    entry = named("valid_to", "End Date") + 'also = [{ table = "totalization", columns = { point_id = "Resource" } }]'
    assert [str(part.column("valid_to")[0]) for part in read.all("resources", text, entry=entry)] == ["2011-01-01"] * 2


def test_an_unread_share_is_refused_unless_it_is_the_whole(read):
    text = "point_id,meter_id,Share %\nG,M,100\nH,N,50\n"
    entry = first_key(read("totalization", text).fault)
    entry += "\n" + first_key(read("totalization", text, entry=entry).fault)
    assert read("totalization", text, entry=entry).column("weight") == [1, 0.5]


def test_a_column_of_units_in_parquet_is_heeded_whatever_its_heading(read):
    row = f"select 'M' as meter_id, '{DAY} 00:05' as timestamp, 1 as injected_kwh, 0 as withdrawn_kwh, 'MWh' as eu"
    assert first_key(read("meters", read.parquet(row)).fault) == 'unit = "MWh"'


def test_small_files_that_differ_only_in_their_titles_are_not_read_as_one(read):
    plain, titled = read.together("meters", f"Readings\n{METERS}{READING}", f"In MWh\n{METERS}{READING}")
    assert (len(plain.faults), len(titled.faults)) == (0, 1)


def test_a_row_of_units_that_has_only_dashes_and_dollars_is_skipped(read):
    result = read("prices", f"trading_date,hour,interval,zone,product,price\n,-,-,,,$\n{DAY},1,1,ONZN,energy,5\n")
    assert (result.column("price"), result.faults) == ([5], [])


@pytest.mark.parametrize("heading", ["Dr/Cr", "Debit or Credit", "D/C"])
def test_a_debit_without_a_sign_is_not_paid(read, heading):
    text = f"trading_date,participant_id,charge_type,amount,comment,{heading}\n"
    text += "".join(f"{DAY},P,100,{row}\n" for row in ("5,a,Cr", "-6,b,Dr", "7,c,Dr"))
    assert [fault.line for fault in read("adjustments", text).faults] == [4]
    assert read("adjustments", text, entry=f'ignore = ["{heading}"]').column("amount") == [5, -6, 7]
