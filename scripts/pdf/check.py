"""Fail if LaTeX's log shows anything that runs off the page, or a character with no glyph."""

import re
import sys
from pathlib import Path

SLACK = 12.0
"""How many points a box may stray into the margin."""

if __name__ == "__main__":
    log = Path(sys.argv[1]).read_text(encoding="utf-8", errors="replace")
    # A box that is too high only matters once a page holds it; the rest are trial page breaks.
    overfull = re.finditer(r"Overfull \S+ \(([\d.]+)pt too (wide|high\) has occurred).*", log)
    faults = [match[0] for match in overfull if float(match[1]) > SLACK]
    faults += sorted(set(re.findall("Missing character.*", log)))
    sys.exit("\n".join(faults) or 0)
