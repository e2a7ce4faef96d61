"""What was fixed when the extension was built."""

import json
from pathlib import Path

SETTINGS = json.loads(Path(__file__).with_name("settings.json").read_text("utf-8"))
# Inside Calc each of our functions has this in front of its name.
PREFIX = SETTINGS["services"]["add_in"].upper() + "."
