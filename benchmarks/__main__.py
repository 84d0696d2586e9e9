"""Run the rows that are named, or else all, and print their table in Markdown."""

import argparse
import signal
import sys
import time
import traceback

from benchmarks import machine
from benchmarks.bench import UnavailableError, temporary_bench
from benchmarks.results import Report, markdown
from benchmarks.rows import EXCHANGE, ROWS, run
from benchmarks.timing import in_new_process


def chosen_rows() -> list[str]:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description=__doc__,
        epilog="LOSSREG_TEST_DATA names the folder of real files, and LOSSREG_PEER_PYTHON an "
        "interpreter that has benchmarks/peer-requirements.txt. The exit status is 1 if a row "
        "fails or its two sides disagree; a missed target shows only in the table.",
    )
    known = f"{', '.join(ROWS)}; or {EXCHANGE}, a check that runs only when named"
    parser.add_argument("rows", nargs="*", metavar="ROW", help=known)
    names = parser.parse_args().rows
    if unknown := set(names) - {*ROWS, EXCHANGE}:
        parser.error(f"there is no row {min(unknown)}; choose from {known}")
    return list(dict.fromkeys(names or ROWS))


def main() -> int:
    names, reports, failed = chosen_rows(), {}, False
    # As an exception, so that the server is still destroyed.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with temporary_bench() as bench:
        for name in names:
            started = time.monotonic()
            try:
                # No row inherits another's heap, which would slow its garbage collection.
                reports[name] = in_new_process(run, name, bench)
            except UnavailableError as reason:
                reports[name] = Report([], f"Skipped: {reason}.")
            except KeyboardInterrupt:
                reports[name], failed = Report([], "Interrupted."), True
                break
            except Exception as error:
                # The other rows' figures are still worth having.
                traceback.print_exc()
                reports[name], failed = Report([], f"**FAILED**: {error!r}"), True
            print(f"{name}: {time.monotonic() - started:.0f} s", file=sys.stderr)
            print(markdown({name: reports[name]}), end="\n\n", file=sys.stderr)
        print(markdown(reports), machine.describe(bench), sep="\n\n")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
