"""Tide tables in record formats that have no header row, laid out as plain sheets."""

import re

from connectors.feeds.sheets import Row, Sheet

_BSH_RECORD = re.compile(r"^\W?VB\d\W?[#;,\t]", re.IGNORECASE | re.MULTILINE)
_JMA_RECORD = re.compile(r"(?:[ \d-]{2}\d){24}(?:[ \d]\d){3}\w\w[ \d-]{56}")


def _bsh(text: str) -> Sheet:
    """Germany's BSH: keyed header records, then a VB record for each height, most often above the gauge's zero."""
    header: dict[str, str] = {}
    rows = [Row(0, ["high/low", "date (dd.mm.yyyy)", "time", "height"])]
    for number, line in enumerate(text.split("\n"), 1):
        fields = [field.strip(' "') for field in re.split("[#;\t]", line)] + [""] * 11
        if fields[0].upper().startswith("VB"):
            turn = {"H": "H", "N": "L"}.get(fields[3].upper(), "")
            rows.append(Row(number, [turn, fields[5], fields[6] + fields[10].replace(" ", ""), fields[7]]))
        else:
            header[fields[0].upper()] = fields[2]
    datum, above_gauge = header.get("C03", ""), header.get("D03", "").replace(" ", "").replace(",", ".")
    stated = datum.upper() == "PNP" and re.fullmatch(r"[+-]?\d{1,3}\.\d+", above_gauge)
    statements = [f"Units: {header.get('C05', '')}", f"Time zone: {header.get('A11', '')}", f"Datum: {datum}"]
    return Sheet(rows, statements=statements, datum_offset_m=-float(above_gauge) if stated else None)


def _jma(text: str) -> Sheet:
    """Japan's JMA: a line for each day, with 24 hourly heights in centimetres and then the date, in fixed columns."""
    rows = [Row(0, ["date", *map(str, range(24))])]
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip():
            day = "20{}-{}-{}".format(*(line[at : at + 2].replace(" ", "0") for at in (72, 74, 76)))
            rows.append(Row(number, [day, *(line[at : at + 3].strip() for at in range(0, 72, 3))]))
    return Sheet(rows, statements=["Units: cm"])


def agency_sheet(text: str) -> Sheet | None:
    if _BSH_RECORD.search(text[:10_000]):
        return _bsh(text)
    return _jma(text) if _JMA_RECORD.match(text.lstrip("\n")) else None
