"""The commands as a user types them, and as the docs show them."""

import json
import re
import shlex
import shutil
from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from connectors.feeds.bindings import read_bindings
from connectors.feeds.starter import starter_files
from connectors.files import parse_port, read_plans, read_port
from connectors.spelling import keys_of
from daemon.cli import main
from daemon.cli.table import plan_lines
from planner.port import Port
from tests.formats import test_ais
from tests.formats.support import PORT, calls, imported, utc
from tests.formats.test_files import FROZEN

ROOT = Path(__file__).parents[2]
SHEETS = "examples/port.toml examples/line-up.csv examples/tide-table.csv --day-first --unit m"


@pytest.fixture
def roadstead(tmp_path, monkeypatch, capfd):
    """Runs a command line beside a copy of the examples, and returns its status, output and report."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)

    def run(line):
        command, _, target = line.removeprefix("roadstead ").partition(" > ")
        status = main(shlex.split(command))
        output, report = capfd.readouterr()
        if target:
            Path(target).write_text(output, encoding="utf-8")
        return status, output, report

    return run


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", ["first-plan.md", "commands.md"])
def test_a_page_s_commands_print_what_it_shows(page, roadstead):
    steps = [step.splitlines() for block in blocks(page, "console") for step in re.split("(?m)^[$] ", block)[1:]]
    assert len(steps) > 3
    for command, *shown in steps:
        status, output, report = roadstead(command)
        assert status == (2 if any("could be" in line for line in shown) else 0), report
        assert set(shown) <= {*output.splitlines(), *report.splitlines()}, output + report
    if page == "first-plan.md":
        assert "Whimbrel Bay" in Path("plan.html").read_text(encoding="utf-8")
        assert Path("examples/line-up.csv").read_text().startswith(blocks(page, "csv")[0])


def test_the_files_in_the_docs_are_valid(tmp_path):
    assert parse_port(blocks("port-file.md", "toml")[0], "port").berths[0].id == "Grain"
    mapping, feeds = blocks("importing.md", "toml")
    text = "Nome,Dia,Quando,Fundo,Onde,Tipo\nBoreal,3/7/2027,4:00,30,Norte,cargo\n"
    assert calls(text, mapping=mapping)["Boreal"].eta == utc("2027-07-03T03:00")
    (tmp_path / "feeds.toml").write_text(feeds)
    assert all(read_bindings(tmp_path / "feeds.toml", {PORT.id: PORT}))


def test_the_docs_name_every_key_of_the_port_file_and_every_command(capfd):
    def keys(model):
        return [key for name, inner in keys_of(model).items() for key in (keys(inner[0]) if inner else [name])]

    page = (ROOT / "docs/port-file.md").read_text(encoding="utf-8")
    assert [key for key in keys(Port) if f"| `{key}` |" not in page] == []
    main([])
    commands = re.findall(r"^    ([a-z-]+) ", capfd.readouterr().err, re.MULTILINE)
    page = (ROOT / "docs/commands.md").read_text(encoding="utf-8")
    assert len(commands) > 10 and [name for name in commands if f"| `roadstead {name}" not in page] == []


def test_init_prints_a_command_that_plans_every_call_and_overwrites_nothing(roadstead):
    _, output, _ = roadstead("init 'my port' --timezone asia/hong_kong")
    status, plan, report = roadstead(output.splitlines()[-1].strip())
    assert status == 0 and "8 served, 0 unserved. Times are local (Asia/Hong_Kong)" in plan and "not used" not in report
    Path("my port/port.toml").write_text("mine")
    assert roadstead("init 'my port'")[0] == 2 and Path("my port/port.toml").read_text() == "mine"


@pytest.mark.parametrize("day", [date(2027, 3, 27), date(2027, 10, 30)])
def test_the_starter_sheets_read_across_a_clock_change(day):
    files = starter_files(ZoneInfo("Europe/Lisbon"), day)
    port = parse_port(files.pop("port.toml"), "port")
    assert [len(imported(text, port=port).events) for text in files.values()] == [8, 1, 4]


def plan_of(roadstead, line):
    status, output, report = roadstead(f"solve {line} --json")
    assert status == 0, report
    return json.loads(output)


def test_solve_plans_at_the_latest_event_or_at_the_given_port_time(roadstead):
    files = "examples/port.toml examples/events.jsonl"
    assert plan_of(roadstead, files)["at"] == "2027-03-01T04:00:00Z"
    early = plan_of(roadstead, f"{files} --at 2027-03-01T01:00 --gap 0.01 --time-limit 60")
    first = next(visit for visit in early["calls"] if visit["call"] == "C1")["movements"][0]
    assert (
        early["at"] == "2027-03-01T00:00:00Z" and first["start"] == "2027-03-01T06:00:00Z"
    )  # its later ETA is not known yet


def test_sheets_from_another_year_are_planned_from_their_first_day(roadstead):
    for name in "line-up.csv", "tide-table.csv":
        path = Path("examples", name)
        path.write_text(path.read_text().replace("2027", "2019"))
    plan = plan_of(roadstead, SHEETS)
    assert plan["at"] == "2019-02-28T23:00:00Z" and len(plan["calls"]) == 6


def test_ais_after_a_call_list_overrules_it(roadstead):
    Path("calls.csv").write_text("Call,IMO,ETA,Handling (h)\nC1,9000003,2027-01-02 09:00,4\n")
    Path("mast.nmea").write_text(test_ais.ais(destination="SALTMERE", draught=8))
    plan = plan_of(roadstead, "examples/port.toml calls.csv mast.nmea --time 2027-01-01T12:00Z")
    assert plan["at"] == "2027-01-01T12:00:00Z" and plan["calls"][0]["movements"][0]["start"] == "2027-01-02T06:00:00Z"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve examples/port.toml examples/events.jsonl --at 03/04/2027", "is not a time"),
        ("solve examples/port.toml examples/events.jsonl --at 2027-10-31T02:30", "skipped or repeated"),
        ("solve examples/port.toml empty.jsonl", "holds no events"),
        ("solve examples/events.jsonl examples/port.toml", "line 1"),
        ("import empty.jsonl", "nothing in it gives an event"),
        ("import examples/tide-table.csv --timezone Mars", '--timezone "Mars" is not a time zone'),
        ("import examples/tide-table.csv --datum-offset nan", "not a finite number"),
        ("import partial.csv --timezone UTC --strict", "line 3: not used"),
        ("init --timezone Mars", "not a time zone"),
    ],
)
def test_bad_input_is_status_2_with_nothing_on_standard_output(roadstead, line, words):
    Path("empty.jsonl").touch()
    Path("partial.csv").write_text("Ship,ETA\nA,2027-03-01 04:00\nB,soon\n")
    status, output, report = roadstead(line)
    assert (status, output) == (2, "") and words in report


def test_an_empty_window_says_where_the_calls_are(roadstead):
    assert "ETAs run from 2027-03-01T07:00" in roadstead(f"solve {SHEETS} --at 2027-01-01")[2]


def test_the_table_is_in_port_time_and_keeps_a_name_from_driving_the_terminal():
    port, (plan,) = read_port(FROZEN / "port-1.toml"), read_plans(FROZEN / "plan-1.json")
    named = plan.model_copy(update={"calls": (plan.calls[0].model_copy(update={"vessel": "[red]Sea\x9b2J"}),)})
    text = "\n".join(plan_lines(port.model_copy(update={"timezone": "Asia/Hong_Kong"}), named))
    assert "C1    [red]Sea\\x9b2J  B1     Mon 01 16:00  Mon 01 16:50  Mon 01 20:50  Mon 01 21:40  D1, D1" in text
    assert "D1    early  Mon 01 14:00  18:00  16:00 C1 in, 20:50 C1 out" in text
    assert "C2: no berth is 400 m long" in text and "Cost 5,070: handling 20, pilots 50, unserved 5,000" in text
