"""A document's days are those of the place where it is shown."""

import json
import time
from datetime import UTC, datetime, timedelta

import pytest

from sidkit_kiosk.config import Config
from sidkit_kiosk.station import Station
from support import specimens


@pytest.fixture
def local_day(monkeypatch):
    """Move to a time zone where it is another day than in UTC, and hours from midnight."""
    now = datetime.now(UTC)
    hours = 21 if now.hour >= 12 else -15
    with monkeypatch.context() as patch:
        patch.setenv("TZ", f"FAR{-hours}")
        time.tzset()
        yield (now + timedelta(hours=hours)).date()
    time.tzset()


def test_the_commands_the_kiosk_and_the_register_go_by_the_local_day(local_day, sidkit, tmp_path):
    day, card = local_day.timetuple()[:3], tmp_path / "card.bin"
    card.write_bytes(specimens.payload(issue_date=day, expiry_date=day))
    assert json.loads(sidkit("read", "--json", card).stdout)["document_status"] == "valid"
    assert Station(Config(state_folder=tmp_path)).today == day

    def register(*arguments):
        result = sidkit("register", "--db", tmp_path / "sid.db", *arguments, "--officer", "chief", "--json")
        return json.loads(result.stdout.splitlines()[-1])

    register("init")
    assert register("add", card)["document_status"] == "valid"
    assert register("suspend", "608/X00000001")["suspended_on"] == str(local_day)
    assert abs(datetime.fromisoformat(register("log")["time"]) - datetime.now(UTC)) < timedelta(hours=1)
