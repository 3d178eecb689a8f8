"""Helpers for the tests of the main job's commands."""

import json

from sidkit_core.records import minutiae_record
from sidkit_core.records.minutiae_record import MinutiaeRecord

TODAY = "--today=2026-06-01"


def record(*views):
    return minutiae_record.encode(MinutiaeRecord(list(views), 500, 500))


def objects(result):
    return [json.loads(line) for line in result.stdout.splitlines()]
