"""Recompute Tables 1 to 4 of Kızılaslan and Nadar (2017), and set them beside the print.

Each table is written twice: as Markdown to read, and as CSV with one line for each cell.
"""

import argparse
import csv
import math
from pathlib import Path
from typing import Any

from tqdm import tqdm

from burrlib.classroom import stress_tables
from burrlib.classroom.outputs.text import table as show_table
from burrlib.classroom.stress_tables import Row

OUTPUT = Path(__file__).resolve().parent.parent / "_build" / "tables"
FAR = 3
Rows = dict[tuple[float, int, int], Row]


def overview(rows: Rows) -> str:
    """For each case, how many cells are far from the print, and how many samples were left out."""
    lines = []
    for case in dict.fromkeys(key[0] for key in rows):
        group = [row for key, row in rows.items() if key[0] == case]
        gaps = [cell.gap for row in group for cell in row.cells.values()]
        compared = [gap for gap in gaps if not math.isnan(gap)]
        far = f"{sum(abs(gap) > FAR for gap in compared)} of {len(compared)}"
        counts = [(row.replications, row.over_cap, row.no_mle, row.no_lindley) for row in group]
        lines.append((f"{case:g}", far, *map(sum, zip(*counts, strict=True))))
    header = ["Case", f"Gap above {FAR}", "Samples", "Over the cap", "No MLE", "No Lindley"]
    return str(show_table(header, lines))


def write(path: Path, heading: str, rows: Rows) -> None:
    """Write one table to ``path``, with the suffixes .md and .csv."""
    legend = "Gap is printed less ours, in standard errors of that difference."
    parts = [f"# {heading}", legend, overview(rows), *map(repr, rows.values())]
    path.with_suffix(".md").write_text("\n\n".join(parts) + "\n", encoding="utf-8")
    with path.with_suffix(".csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["case", "m1", "m2", "column", "printed", "ours", "error", "gap", "used"])
        for key, row in rows.items():
            for column, cell in row.cells.items():
                writer.writerow([*key, column, cell.printed, *cell.ours, cell.gap, cell.used])


def run(table: int, seed: int, options: dict[str, Any]) -> Rows:
    """Recompute every row. Each has a seed of its own, which Tables 2 and 3 share."""
    rows = {}
    for case, m1, m2 in tqdm(stress_tables.printed(table), desc=f"Table {table}", unit="row"):
        rng = int(f"{seed}{round(100 * case):03}{m1:02}{m2:02}")
        rows[case, m1, m2] = stress_tables.recompute(table, case, m1, m2, rng=rng, **options)
    return rows


def main(argv: list[str] | None = None) -> None:
    """Run the tables that the command line asks for."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    add, tables = parser.add_argument, list(stress_tables.INFERRED)
    add("--table", type=int, nargs="+", choices=tables, default=tables, help="which tables")
    add("--replications", type=int, default=stress_tables.REPLICATIONS, help="for each row")
    add("--draws", type=int, default=1000, help="for each chain; 0 uses the exact posterior")
    add("--as-stated", action="store_true", help="no redrawing, no cap and no clipping")
    add("--seed", type=int, default=1, help="a whole number, 0 or more")
    add("--output", type=Path, default=OUTPUT, help="the folder to write to")
    args = parser.parse_args(argv)
    if args.seed < 0:
        parser.error(f"seed is {args.seed}, but it must be 0 or more")

    try:
        args.output.mkdir(parents=True, exist_ok=True)
        for table in args.table:
            options = {"replications": args.replications, "draws": args.draws}
            options |= {} if args.as_stated else stress_tables.INFERRED[table]
            rows = run(table, args.seed, options)
            settings = ", ".join(f"{name}={value}" for name, value in options.items())
            heading = f"Table {table} ({settings}, seed={args.seed})"
            path = args.output / f"table{table}{'-as-stated' * args.as_stated}"
            write(path, heading, rows)
            print(f"{heading}\n\n{overview(rows)}\n\nEvery cell is in {path}.md and .csv\n")
    except (ValueError, OSError) as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
