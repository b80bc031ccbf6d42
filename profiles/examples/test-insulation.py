#!/usr/bin/env python3
"""Reports what each barrier withstood. The profile has the limits."""
import json
import sys


def withstand(slot: int, kilovolts: float, seconds: float) -> tuple[float, float]:
    """Drive your tester here, and switch it off on SIGTERM too."""
    if not facts["simulated"]:
        sys.exit("This example has no tester, and runs on the virtual bench only.")
    return kilovolts, seconds


facts = json.load(sys.stdin)
outputs, supply = (withstand(facts["slot"], kilovolts, 60) for kilovolts in (4, 2.5))
values = {"Outputs to the rest, withstood": outputs[0], "Supply to inputs, withstood": supply[0],
          "Shortest duration": min(outputs[1], supply[1])}
print(json.dumps({"measurements": [{"name": key, "value": values[key]} for key in values]}))
