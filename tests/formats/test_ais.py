import pytest
from pyais import encode_dict

from connectors.feeds.convert import convert
from connectors.feeds.job import Context
from connectors.feeds.options import Options
from tests.formats.support import PORT, RESAVED, calls, event, facts, imported, refusal, report, utc

ETA = "2027-01-03T00:00"
RECEIVED = "2026-12-30T12:00Z"


def known(**data):
    return [event("call.updated", **{"call": "C1", "imo": "9000003", "eta": f"{ETA}Z", "draught_m": 13.2} | data)]


def sentences(eta=(1, 2, 6, 0), **fields):
    message = {"type": 5, "mmsi": 255000001, "imo": 9000003, "shipname": "BOREAL", "destination": "ZZ ALB"}
    message |= {"to_bow": 150, "to_stern": 40, "to_port": 14, "to_starboard": 16, "draught": 12.4}
    return encode_dict(message | dict(zip(("month", "day", "hour", "minute"), eta, strict=True)) | fields)


def ais(*arguments, **fields):
    return "\n".join(sentences(*arguments, **fields)) + "\n"


def call_after(text, time=RECEIVED, **data):
    return calls(text, known=known(**data), port=PORT, time=time)["C1"]


@pytest.mark.parametrize(
    ("eta", "received", "meant"),
    [
        ((1, 2, 6, 0), "2026-12-30T12:00Z", "2027-01-02T06:00"),
        ((12, 31, 22, 0), "2027-01-01T23:00Z", "2026-12-31T22:00"),
        ((2, 29, 0, 0), "2028-02-20T00:00Z", "2028-02-29T00:00"),
    ],
)
def test_an_eta_takes_the_year_that_puts_it_nearest(eta, received, meant):
    assert call_after(ais(eta), received).eta == utc(meant)


@pytest.mark.parametrize(
    "eta",
    [
        (0, 2, 6, 0),
        (1, 0, 6, 0),
        (1, 2, 24, 0),
        (1, 2, 6, 60),
        (0, 0, 24, 60),
        (0, 0, 0, 0),
        (15, 2, 6, 0),
        (2, 30, 6, 0),
    ],
)
def test_without_an_eta_the_call_keeps_its_own_and_the_sizes_count(eta):
    call = call_after(ais(eta))
    assert (call.eta, call.draught_m, call.length_m, call.beam_m) == (utc(ETA), 12.4, 190, 30)


@pytest.mark.parametrize("received", ["2027-06-20T00:00Z", "2027-11-20T00:00Z"])
def test_a_stale_eta_is_reported_and_not_used(received):
    assert call_after(text := ais((3, 4, 10, 0)), received).eta == utc(ETA)
    assert "stale" in report(text, known=known(), port=PORT, time=received)


def test_zero_means_unknown():
    call = call_after(ais(draught=0, to_bow=0, to_stern=0), length_m=200)
    assert (call.draught_m, call.length_m) == (13.2, 200)


@pytest.mark.parametrize("destination", ["ZZALB", "NLRTM>ZZ ALB", "ALBARRA PILOT", "ALB", ""])
def test_this_port_as_crews_type_it(destination):
    assert call_after(ais(destination=destination)).eta == utc("2027-01-02T06:00")


@pytest.mark.parametrize("destination", ["NLRTM", "ZZALB>NLRTM", "FOR ORDERS"])
def test_another_port_s_eta_and_lighter_draught_are_not_used(destination):
    call = call_after(ais(destination=destination))
    assert (call.eta, call.draught_m, call.length_m) == (utc(ETA), 13.2, 190)


def test_an_eta_with_no_destination_is_used_only_near_the_call_s_own():
    assert call_after(ais((1, 20, 6, 0), destination="")).eta == utc(ETA)


def test_matching_by_imo_then_mmsi():
    assert call_after(ais(imo=0), imo=None, mmsi="255000001").length_m == 190
    assert call_after(ais(imo=9000015), mmsi="255000001").length_m == 0
    assert call_after(ais(imo=9000004), imo="9000004").length_m == 0  # its check digit is wrong
    assert call_after(ais(imo=0, mmsi=111111111), mmsi="111111111").length_m == 0


def test_of_a_vessel_s_calls_the_nearest_is_updated():
    both = known() + known(call="C2", eta="2027-01-10T00:00Z")
    found = calls(ais((1, 9, 6, 0)), known=both, port=PORT, time=RECEIVED)
    assert (found["C1"].eta, found["C2"].eta) == (utc(ETA), utc("2027-01-09T06:00"))


def test_what_is_missing_is_asked_for():
    assert "--time" in refusal(ais(), known=known(), port=PORT)
    assert "--all-vessels" in refusal(ais(), time=RECEIVED)
    assert "--destination" in refusal(ais(), known=known(), time=RECEIVED)
    assert calls(ais(), time=RECEIVED, all_vessels=True)["255000001"].vessel == "BOREAL"


SECONDS = int(utc("2026-12-30T12:00").timestamp())
FIRST, SECOND = sentences()
POSITION = encode_dict({"type": 1, "mmsi": 255000002})[0]


@pytest.mark.parametrize(
    "text",
    [
        f"\\g:1-2-7,c:{SECONDS}*00\\{FIRST}\n\\c:1*00\\{POSITION}\n\\g:2-2-7*00\\{SECOND}\n",
        f"\\c:{SECONDS}000*00\\{FIRST}\n{SECOND}\n",
        f"$PGHP,1,2026,12,30,12,0,0,0,1,0,,1,00*00\n{FIRST}\n{SECOND}\n",
        f"{FIRST},{SECONDS}\n{SECOND},{SECONDS}\n",
        f"2026-12-30T12:00:00Z {FIRST}\n2026-12-30T12:00:00Z {SECOND}\n",
    ],
)
def test_receiver_times(text):
    (update,) = imported(text, known=known(), port=PORT).events
    assert (update.time, update.data.eta) == (utc("2026-12-30T12:00"), utc("2027-01-02T06:00"))


@pytest.mark.parametrize("way", RESAVED)
def test_a_resaved_log_reads_the_same(way):
    assert call_after(RESAVED[way](ais())) == call_after(ais())


def test_every_unused_line_is_reported():
    damaged = FIRST[:20] + ("1" if FIRST[20] != "1" else "2") + FIRST[21:]
    result = imported(
        "\n".join([POSITION, SECOND, damaged, SECOND, "noise", FIRST]), known=known(), port=PORT, time=RECEIVED
    )
    assert not result.events and sorted(row.number for row in result.unused) == [1, 2, 3, 4, 5, 6]
    assert "lines 3-4: not used: the checksum fails" in "".join(result.report())


def test_a_live_feed_may_send_each_part_by_itself():
    context = Context(now=utc("2026-12-30T12:00"), port=PORT, known=lambda: facts(known()), live=True)
    first, second = (convert(part.encode(), "feed", Options(kind="ais"), context) for part in (FIRST, SECOND))
    assert not first.events and not first.unused and second.events[0].data.eta == utc("2027-01-02T06:00")
