import pytest
from typer.testing import CliRunner

from roost.cli import app
from roost_protocol.errors import InputError


def roost(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stdout.splitlines()


def test_export_writes_every_format_unless_one_is_named(flight, tmp_path):
    assert sorted(roost("export", flight)) == sorted(map(str, (flight / "export").iterdir()))
    assert {path.suffix for path in (flight / "export").iterdir()} == {".gpx", ".geojson", ".csv", ".csvt"}
    assert roost("export", flight, "--format", "gpx", "--out", tmp_path / "a/b") == [str(tmp_path / "a/b/tracks.gpx")]


def test_report_of_a_real_flight_says_that_it_is_from_telemetry(flight):
    assert roost("report", flight) == [str(flight / "report.html")]
    assert "telemetry" in (flight / "report.html").read_text()


def test_report_never_replaces_the_journal(flight):
    journal = flight / "journal.sqlite"
    before = journal.read_bytes()
    with pytest.raises(InputError, match="must not replace"):
        roost("report", flight, "--out", journal)
    assert journal.read_bytes() == before
