"""The process: how it starts, and the status that it ends with."""

import gc
import os
import sys
import traceback
from contextlib import suppress

import click

from asymptote.cli import guard
from asymptote.cli.commands import app
from asymptote.cli.outcome import BAD_INPUT, DONE, INTERNAL_ERROR, UNDECIDED, complain
from asymptote.errors import InputError, Refusal


def main(arguments: list[str]) -> int:
    """Run a command, and give its exit status."""
    try:
        with app.make_context("asymptote", list(arguments)) as context:
            app.invoke(context)
    except click.exceptions.Exit:  # after --help or --version
        return DONE
    except click.UsageError as error:
        error.show()
        return BAD_INPUT
    except SystemExit as ending:
        return ending.code if isinstance(ending.code, int) else DONE
    except KeyboardInterrupt:
        return 130
    except InputError as error:
        complain(error)
        return BAD_INPUT
    except Refusal as refusal:
        complain(refusal)
    except (RecursionError, MemoryError):
        complain("the formulas grew too large to handle")
    except OSError as error:
        complain(error.strerror or error)
        return BAD_INPUT
    except Exception as error:
        if os.environ.get("ASYMPTOTE_DEBUG"):
            raise
        complain(
            f"internal error, so there is no result ({error!r}); ASYMPTOTE_DEBUG=1 shows where"
        )
        return INTERNAL_ERROR
    return UNDECIDED


def run() -> None:
    # A run is short and makes many small objects, so collecting them seldom saves a fifth of it.
    gc.set_threshold(700_000, 20, 100)
    os.environ.setdefault("SYMPY_CACHE_SIZE", "30000")
    for library in ("OPENBLAS", "MKL", "OMP"):  # their threads would rule out forking the workers
        os.environ[f"{library}_NUM_THREADS"] = "1"
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    guard.enabled = True
    try:
        status = main(sys.argv[1:])
    except Exception:  # Python's own status, 1, would say that a claim was refuted
        traceback.print_exc()
        status = INTERNAL_ERROR
    with suppress(OSError):
        sys.stdout.flush()
    os._exit(status)  # tearing SymPy down object by object takes a tenth of a second
