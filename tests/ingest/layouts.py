"""Seeded markets, written both plainly and in random layouts. The plain rows are worked out in exact fractions."""

import csv
import gzip
import io
import json
from collections import defaultdict
from datetime import UTC, date, datetime, timedelta, timezone
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory
from zoneinfo import ZoneInfo

from cmsc.engine import connect, literal
from tests.ingest.forms import old_workbook, workbook, zipped

# Clocks change on the second and third of these.
FIRST_DAYS = (date(2012, 10, 1), date(2012, 3, 11), date(2012, 11, 3), date(2013, 12, 31))
EST = timezone(timedelta(hours=-5))
KWH_PER_UNIT = {"Wh": Fraction(1, 1000), "kWh": 1, "MWh": 1000, "kW": 1, "MW": 1000}
KINDS = {"G1": "generator", "L1": "load", "007": "non_dispatchable"}
CHANNELS = ("injected", "withdrawn")
KEY = ["resource_id", "trading_date", "hour", "interval", "product"]


def toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(each)}" for key, each in value.items()) + " }"
    return f"[{', '.join(map(toml, value))}]" if isinstance(value, list) else json.dumps(value)


class RandomLayouts:
    def __init__(self, random, seed):
        self.random, self.seed = random, seed
        self.days = [FIRST_DAYS[seed % len(FIRST_DAYS)] + timedelta(days=n) for n in range(2)]
        self.plain, self.files, self.entries = defaultdict(list), {}, []
        for resource, kind in KINDS.items():
            self.plain["resources"].append([resource, f"P-{resource}", kind, "ONZN"])
            self.plain["totalization"].append([resource, f"M-{resource}"])
            self._meter(f"M-{resource}", "injected" if kind == "generator" else "withdrawn")
        self._trading()
        self._register()

    def write(self, plain, own):
        headers = {
            "resources": ["resource_id", "participant_id", "kind", "zone"],
            "totalization": ["point_id", "meter_id"],
            "meters": ["meter_id", *KEY[1:4], "injected_kwh", "withdrawn_kwh"],
            "prices": [*KEY[1:4], "zone", "product", "price"],
            "schedules": [*KEY, "market_mw", "dispatch_mw"],
            "offers": [*KEY[:3], "product", "price", "quantity_mw"],
        }
        texts = {f"{name}.csv": _text([header, *self.plain[name]], ",") for name, header in headers.items()}
        entries = ("[[source]]\n" + "".join(f"{k} = {toml(v)}\n" for k, v in each.items()) for each in self.entries)
        for folder, files in ((plain, texts), (own, self.files | {"sources.toml": "\n".join(entries).encode()})):
            for name, content in files.items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(content)

    def _number(self, most, decimals):
        return Decimal(self.random.randint(0, int(most * 10**decimals))).scaleb(-decimals)

    def _meter(self, meter, main):
        choose = self.random.choice
        unit, minutes = choose(list(KWH_PER_UNIT)), choose([5, 5, 10, 15, 20, 30, 60])
        to_kwh = KWH_PER_UNIT[unit] * (Fraction(minutes, 60) if unit in ("kW", "MW") else 1)
        channels = choose([CHANNELS, CHANNELS, (main,)])
        form, readings = choose(["across", "channel", "columns", "net", "wide", "sheet"]), {}
        for number in range(len(self.days) * 1440 // minutes):
            start = datetime.combine(self.days[0], datetime.min.time()) + timedelta(minutes=number * minutes)
            most = {channel: (2000 if channel == main else 20) * minutes / to_kwh for channel in channels}
            readings[start] = {channel: self._number(most[channel], choose([1, 4, 9])) for channel in channels}
            if form == "net":  # One signed number has only one direction.
                readings[start] = dict([choose(list(readings[start].items()))])
            each = [Fraction(readings[start].get(channel, 0)) * to_kwh * 5 / minutes for channel in CHANNELS]
            kwh = [Decimal(int(value * 1000 + Fraction(1, 2))).scaleb(-3) for value in each]
            for interval in range(start.minute // 5, (start.minute + minutes) // 5):
                self.plain["meters"].append([meter, start.date(), start.hour + 1, interval + 1, *kwh])
        entry = {"table": "meters", "unit": unit, "minutes": minutes, "columns": {"meter_id": "Recorder"}}
        codes = {"column": "Ch", "injected": "DEL", "withdrawn": "REC"}
        if form == "across":
            numbers = [f"R{n:03}" for n in range(1, 1440 // minutes + 1)]
            entry |= {"across": "R{n}", "channel": codes if len(channels) == 2 else main}
            rows = [["Recorder", "Date", "Ch", *numbers]] + [
                [meter, day, codes[channel], *(of[channel] for start, of in readings.items() if start.date() == day)]
                for day in self.days
                for channel in channels
            ]
            return self._save(meter, entry, rows)
        names, when = self._clock(entry, minutes)
        if form == "net":
            entry["net"] = {"column": "Net", "positive": (positive := choose(CHANNELS))}
            signed = {start: of.get(positive, -sum(of.values())) for start, of in readings.items()}
            rows = [[meter, *when(start), value] for start, value in signed.items()]
            return self._save(meter, entry, [["Recorder", *names, "Net"], *rows])
        if form == "wide":
            del entry["columns"]["meter_id"]
            for channel in channels:
                rows = [[*when(start), 1, values[channel]] for start, values in readings.items()]
                wide = {"wide": {"id": "meter_id", "value": f"{channel}_kwh"}}
                self._save(f"{meter}-{channel}", entry | wide, [[*names, "SPARE", meter], *rows])
            return None
        if form == "channel":
            entry["channel"] = codes | {"value": "Reading"}
            rows = [["Recorder", *names, "Ch", "Reading"]] + [
                [meter, *when(start), codes.get(channel, channel), value]
                for start, values in readings.items()
                for channel, value in (values | {"KVARH": "n/a"}).items()
            ]
            return self._save(meter, entry, rows)
        entry["columns"] |= {f"{channel}_kwh": codes[channel] for channel in channels}
        entry["constants"] = {f"{channel}_kwh": 0 for channel in CHANNELS}
        rows = [[meter, *when(start), *values.values()] for start, values in readings.items()]
        rows = [["Recorder", *names, *map(codes.get, channels)], *rows]
        if form == "sheet":
            entry["sheet"] = "meter_id"
            del entry["columns"]["meter_id"]
            return self._save(meter, entry, [row[1:] for row in rows], sheet=meter)
        return self._save(meter, entry, rows)

    def _clock(self, entry, minutes):
        """The headings that give a reading's time, and their cells for a start in EST."""
        form = self.random.choice(["numbered", "from 0", "day long", "one column", "two columns", "offset"])
        if form == "from 0":
            entry["hours"] = "beginning"
            return ["Date", "Hour", "Interval"], lambda at: [at.date(), at.hour, at.minute // minutes + 1]
        if form == "day long":
            return ["Date", "Interval"], lambda at: [at.date(), (at.hour * 60 + at.minute) // minutes + 1]
        if form == "numbered":
            return ["Date", "HE", "Interval"], lambda at: [at.date(), at.hour + 1, at.minute // minutes + 1]
        zone = self.random.choice(["EST", "America/Toronto", "America/Toronto", "America/Winnipeg", "UTC"])
        entry |= {"stamps": self.random.choice(["start", "end"])} | ({} if form == "offset" else {"time_zone": zone})
        names = entry["columns"]["timestamp"] = ["Day", "Time"] if form == "two columns" else ["When"]

        def when(start):
            moment = start.replace(tzinfo=EST) + timedelta(minutes=minutes * (entry["stamps"] == "end"))
            local = moment.astimezone(UTC).astimezone(ZoneInfo(zone))
            if form == "two columns":
                return [local.date(), f"{local:%H:%M}"]
            return [local.isoformat() if form == "offset" else f"{local:%Y-%m-%d %H:%M}"]

        return names, when

    def _trading(self):
        curves, blocks = [], self.random.random() < 0.5
        scales = {"$/MWh": 0, "¢/kWh": -1, "$/kWh": -3, "MW": 0, "kW": 3}
        money, power = self.random.choice(list(scales)[:3]), self.random.choice(list(scales)[3:])
        for day in self.days:
            hourly = {hour: self._number(90, 2) - 10 for hour in range(1, 25)}
            self.plain["prices"] += [[day, hour, None, "ONZN", "energy", price] for hour, price in hourly.items()]
            self.plain["prices"] += [[day, hour, None, "ONZN", "10S", price + 10] for hour, price in hourly.items()]
            rows = [
                ["Hour", "Price", "Spin"],
                *([hour, it.scaleb(scales[money]), it + 10] for hour, it in hourly.items()),
            ]
            entry = {"table": "prices", "minutes": 60, "constants": {"zone": "ONZN", "product": "energy"}}
            reserve = {"columns": {"price": "Spin"}, "constants": {"zone": "ONZN", "product": "10S"}}
            entry |= {"units": {"price": money}, "also": [reserve | {"table": "prices", "units": {"price": "$/MWh"}}]}
            self._save(f"hoep/trading_date={day}", entry, rows)
            for resource in ("G1", "L1"):
                for hour in range(1, 25):
                    count = self.random.randint(1, 4)
                    prices = sorted((self._number(99, 2) for _ in range(count)), reverse=resource == "L1")
                    pairs = [[price, Decimal(40 * n) + self._number(9, 1)] for n, price in enumerate(prices, 1)]
                    self.plain["offers"] += [[resource, day, hour, "energy", *pair] for pair in pairs]
                    below = [0, *(mw * blocks for _, mw in pairs)]
                    sizes = [(mw - less).scaleb(scales[power]) for (_, mw), less in zip(pairs, below, strict=False)]
                    cells = [cell for (price, _), mw in zip(pairs, sizes, strict=True) for cell in (mw, price)]
                    curves.append([resource, day, hour, "ENGY", *cells, *[None] * (8 - len(cells))])
                    for interval in self.random.choice([[None], range(1, 13)]):
                        market, dispatch = (self._number(40, 3) * self.random.choice([0, 1, 1]) for _ in range(2))
                        self.plain["schedules"].append([resource, day, hour, interval, "energy", market, dispatch])
        header = ["Unit", "Date", "HE", "Product", *(f"{name}{n}" for n in range(1, 5) for name in "QP")]
        entry = {"table": "offers", "columns": {"resource_id": "Unit"}, "codes": {"product": {"ENGY": "energy"}}}
        entry |= {"blocks": blocks, "units": {"quantity_mw": power}}
        self._save("bids", entry | {"pairs": {"price": "P{n}", "quantity_mw": "Q{n}"}}, [header, *curves])
        for at, name in ((5, "market_mw"), (6, "dispatch_mw")):
            # A row that one half lacks is zero.
            rows = [[*row[:5], row[at]] for row in self.plain["schedules"] if row[at] or not any(row[5:])]
            self._save(name, {"table": "schedules", "columns": {name: "MW"}}, [[*KEY, "MW"], *rows])
        self.plain["schedules"].append(["G1", self.days[0], 9, None, "10S", 5, 2])
        self.plain["offers"].append(["G1", self.days[0], 9, "10S", 1, 5])
        curve = {"table": "offers", "columns": {"price": "Offer", "quantity_mw": "Most"}}
        rows = [[*KEY, "MQSI", "DQSI", "Offer", "Most"], [*self.plain["schedules"][-1], 1, 5]]
        self._save("reserve", {"table": "schedules", "also": [curve]}, rows)

    def _register(self):
        links = {"table": "totalization", "columns": {"point_id": "Asset"}}
        rows = [
            ["Asset", "Participant", "Kind", "Zone", "Meter"],
            *([*it, f"M-{it[0]}"] for it in self.plain["resources"]),
        ]
        self._save("assets", {"table": "resources", "columns": {"resource_id": "Asset"}, "also": [links]}, rows)

    def _save(self, folder, entry, rows, sheet=None):
        workbooks = {"xlsx": workbook} | ({"xls": old_workbook} if len(rows[0]) <= 256 else {})
        form = self.random.choice([*workbooks, *["csv", "csv", "french", "gz", "parquet", "zip"] * (not sheet)])
        if form in workbooks:  # a spreadsheet keeps fifteen digits
            cells = [[float(c) if isinstance(c, Decimal) and len(str(c)) < 16 else c for c in row] for row in rows]
            cells = [[f"{c:f}" if isinstance(c, Decimal) else c for c in row] for row in cells]
            content = workbooks[form]({sheet or "Data": cells})
        elif form == "zip":
            content = zipped({"data.csv": _text(rows, ",")})
        elif form == "parquet":
            content = _parquet(rows)
        elif form == "french":
            entry = entry | {"decimal": ",", "date_order": "dmy"}
            french = {Decimal: lambda c: f"{c:f}".replace(".", ","), date: lambda c: f"{c:%d/%m/%Y}"}
            rows = [[french.get(type(cell), lambda same: same)(cell) for cell in row] for row in rows]
            content = _text([["Relevé mensuel"], [], *rows], ";").decode().encode("cp1252")
        else:
            content = gzip.compress(_text(rows, "\t")) if form == "gz" else _text(rows, ",")
        self.files[f"theirs/{folder}/data.{form}"] = content
        self.entries.append({"files": f"**/{folder}/*"} | entry)


def _text(rows, separator):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(
        [f"{c:f}" if isinstance(c, Decimal) else c for c in r] for r in rows
    )
    return text.getvalue().encode()


def _parquet(rows):
    with connect() as con, TemporaryDirectory() as folder:
        text, made = Path(folder, "rows.csv"), Path(folder, "rows.parquet")
        text.write_bytes(_text(rows, ","))
        con.execute(f"copy (from read_csv({literal(text)}, all_varchar = true, header = true)) to {literal(made)}")
        return made.read_bytes()
