#!/usr/bin/env python3
"""Loads the image over the slot's line. A virtual unit has no boot loader, so it is only pinged."""
import json
import os
import subprocess
import sys

facts = json.load(sys.stdin)
port = facts["line"]["link"].removeprefix("serial://").removeprefix("serial:")
if facts["simulated"]:
    line = os.open(port, os.O_RDWR | os.O_NOCTTY)
    os.write(line, bytes.fromhex("10 03 0000 0001 874B"))  # read register 0 at address 16
    loaded = os.read(line, 7)[:1] == b"\x10"
else:  # put your own loader here
    loaded = subprocess.run(["stm32flash", "-w", sys.argv[1], "-v", "-g", "0", port],
                            stdout=sys.stderr).returncode == 0
print(json.dumps({"pass": loaded, "note": os.path.basename(sys.argv[1])}))
