"""How often generated exports of one known site are read right, asked about, or misread without a word.

python benchmarks/misreading.py --manners a --count 500

A set of manners is held out only until the author of the reader sees its words. `--details` and `--keep` show them.
"""

import argparse
import sys
import tempfile
from collections import Counter
from pathlib import Path

from measuring import print_markdown

sys.path.insert(0, str(Path(__file__).parents[1]))

from slotting_pipeline_tests.generated_exports.export import Export
from slotting_pipeline_tests.generated_exports.judging import VERDICTS, Outcome, judge
from slotting_pipeline_tests.generated_exports.manner import SET_NAMES, load_manners, with_meaningless_headers
from slotting_pipeline_tests.generated_exports.writing import write_export


def print_detail(export: Export, outcome: Outcome) -> None:
    hazards = ", ".join(dict.fromkeys(hazard.name for hazard in export.hazards)) or "plain"
    ambiguity = "; ambiguous" if export.is_ambiguous else ""
    print(f"{export.seed} {outcome.verdict} [{export.manner.name}; {hazards}{ambiguity}] {outcome.detail}", flush=True)


def print_summary(results: list[tuple[Export, Outcome]]) -> None:
    clear = Counter(outcome.verdict for export, outcome in results if not export.is_ambiguous)
    ambiguous = Counter(outcome.verdict for export, outcome in results if export.is_ambiguous)
    groups = {"not ambiguous": clear, "ambiguous": ambiguous, "all": clear + ambiguous}
    rows = [[name, counts.total(), *(counts[verdict] for verdict in VERDICTS)] for name, counts in groups.items()]
    print_markdown(["exports", "count", *VERDICTS], rows)
    if clear:
        print(f"\nNot ambiguous, and right: {clear['right'] / clear.total():.1%}")
    print(f"Right, but with a warning about a harmless column: {sum(outcome.is_noisy for _, outcome in results)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--manners", nargs="+", choices=SET_NAMES, required=True, help="the sets to draw from")
    parser.add_argument("--count", type=int, default=500)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--no-headers", action="store_true", help="call the columns F1, F2 and so on")
    parser.add_argument("--details", action="store_true", help="describe each export that was not quietly right")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="leave the sites here, in a folder for each seed")
    arguments = parser.parse_args()
    if arguments.keep and any(arguments.keep.glob("*")):
        parser.error(f"{arguments.keep} is not empty, and the files of an earlier run would be read too.")
    manners = load_manners(*arguments.manners)
    if arguments.no_headers:
        manners = [with_meaningless_headers(manner) for manner in manners]
    results = []
    for seed in range(arguments.first_seed, arguments.first_seed + arguments.count):
        with tempfile.TemporaryDirectory() as scratch:
            folder = (arguments.keep or Path(scratch)) / str(seed)
            export = write_export(folder, seed, manners)
            outcome = judge(folder, export)
        results.append((export, outcome))
        if arguments.details and (outcome.verdict != "right" or outcome.is_noisy):
            print_detail(export, outcome)
    print_summary(results)


if __name__ == "__main__":
    main()
