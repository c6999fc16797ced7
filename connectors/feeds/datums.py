"""What a tide table says its heights are measured in, and from."""

import re

from connectors.feeds.numbers import METRES, UNIT_WORDS

# Capitals alone tell some of these from ordinary words, and what follows tells LAT from a latitude.
_CHART = (
    r"(?:admiralty )?chart datum|lowest astronomical tide|mean lower low water|seekartennull|z[ée]ro hidrogr[áa]fico"
    r"|z[ée]ro hydrographique|mllw|llwlt|skn|a?cd|zh|lat(?![.:]?\s*[-+\d])"
)
_OTHER = (
    r"mean (?:sea|tide) level|mean (?:higher )?high water|ordnance datum|station datum|gauge zero|pegelnull\w*"
    r"|msl|mtl|mlw|mhh?w|navd ?(?:88)?|ngvd|igld|stnd|nap|nhn|pnp|odn|ahd|taw|dvr ?90|ngf|principal datum"
)
_LABEL = re.compile(r"(?<!chart )\b(?:datum|reference level|reflevel\w*)\s*[:=]\s*([^\W\d].*)", re.IGNORECASE)
_UNIT_LABEL = re.compile(r"units?\s*[:=]\s*(\w+)", re.IGNORECASE)
_UNIT_IN_PROSE = re.compile(
    r"(?<!\d )(?<!\d)\b((?:centi|milli)?met(?:er|re)s|feet)\b|[(\[](m|cm|mm|ft)\b|\bin (m|cm|mm|ft)\b", re.IGNORECASE
)
_NOAA_UNITS = {"metric": "m", "english": "ft"}
CHART_DATUM = "chart datum"


def stated_datum(title: str, lines: list[str]) -> str | None:
    """CHART_DATUM, another datum's name, or None where the table is silent or mentions both kinds."""
    for text in [*(label[1] for line in lines if (label := _LABEL.search(line)))][:1]:
        chart = re.match(rf"(?:{_CHART})\b", text, re.IGNORECASE)
        lines = [CHART_DATUM] if chart else [text]
        if not chart and not re.search(rf"\b({_CHART}|{_OTHER})\b", title, re.IGNORECASE):
            return text.strip()
    for text in title.replace("_", " "), " ; ".join(lines):
        other = re.search(rf"\b({_OTHER})\b", text, re.IGNORECASE)
        # "2.9 m above chart datum" places some other level; it does not say what the heights start from.
        unplaced = re.sub(r"\d ?[a-z]* (above|below) (the )?\w+( datum)?", "", text, flags=re.IGNORECASE)
        if re.search(rf"\b({_CHART})\b", unplaced, re.IGNORECASE):
            return None if other else CHART_DATUM
        if other:
            return other[1]
    return None


def stated_unit(lines: list[str]) -> str | None:
    for line in lines:
        if (label := _UNIT_LABEL.search(line)) and (unit := (UNIT_WORDS | _NOAA_UNITS).get(label[1].lower())) in METRES:
            return unit
    units = {UNIT_WORDS["".join(found).lower()] for line in lines for found in _UNIT_IN_PROSE.findall(line)}
    return units.pop() if len(units) == 1 else None
