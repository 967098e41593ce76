"""The `slotting` command."""

import gc
import sys

from slotting_pipeline.cli.commands import app
from slotting_pipeline.errors import InputError


def main() -> None:
    """Exit status 2 is for problems that the user can mend, and 1 for all else."""
    # Imports and Numba make millions of lasting objects, and looking through them again and again costs seconds.
    gc.set_threshold(200_000, 30, 30)
    try:
        app(prog_name="slotting")
    except InputError as error:
        from slotting_pipeline.cli.screen import print_problems

        print_problems(error.problems)
        sys.exit(2)
    except Exception as error:
        if not isinstance(error, OSError) and "No space left" not in str(error) and "disk is full" not in str(error):
            raise
        print(f"Stopped by the system: {error}\nStored plans are whole. Mend that, and run again.", file=sys.stderr)
        sys.exit(1)
    finally:
        gc.freeze()
