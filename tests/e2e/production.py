"""Records of a made-up production, written straight into a station's database."""

import json
import random
import sqlite3
import uuid
from contextlib import closing
from datetime import date

SLOTS = 4
INDEXED = ["id", "serial", "job", "profile", "operator", "verdict", "simulated", "finished"]


def unit(number, multiplier=1.0, error=0.0, **keys):
    """The record of the `number`th unit, from 0, on a bench of four slots."""
    finished = f"{date.today()}T08:00:00+00:00"
    return {
        "format": 1, "id": str(uuid.uuid4()), "job": "calibrate", "serial": f"S{number:05}",
        "verdict": "pass", "started": finished, "finished": finished, "simulated": False,
        "operator": "Ada", "bench": "Line 1", "slot": number % SLOTS + 1, "profile": "230v-ma",
        "cycle_s": 40, "constants": [{"name": "multiplier", "before": 1, "after": multiplier}],
        "points": [{"phase": "as-left", "quantity": "voltage", "unit": "V", "nominal": 230.94,
                    "level_percent": 100, "frequency": 50, "tolerance_percent": 0.1,
                    "error_percent": error, "verdict": "pass"}],
        **keys}


def steady(count, seed=1, shift=lambda number: 0):
    """Units whose multipliers spread by 0.1 %, and whose errors by a tenth of the tolerance."""
    draw = random.Random(seed).gauss
    return [unit(n, draw(1 + shift(n), 0.001), draw(0, 0.01)) for n in range(count)]


def store(station, records):
    station.sign_ledger()
    with closing(sqlite3.connect(station.data / "records.sqlite")) as database, database:
        for record in records:
            entry = database.execute(
                "INSERT INTO ledger (kind, body, digest) VALUES ('record', ?, '')",
                [json.dumps(record)]).lastrowid
            database.execute(
                f"INSERT INTO records (entry, {', '.join(INDEXED)}) VALUES (?{', ?' * 8})",
                [entry, *(record[key] for key in INDEXED)])
