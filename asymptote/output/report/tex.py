"""Runs whichever TeX is installed, in a scratch folder and with shell escape off."""

import os
import re
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path
from subprocess import DEVNULL, PIPE, STDOUT, CompletedProcess

from asymptote.errors import Refusal
from asymptote.output.files import write_files

_BATCH = ["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"]
_PROGRAMS = {
    "latexmk": [["-norc", "-pdf", *_BATCH]],
    "pdflatex": [_BATCH] * 3,
    "tectonic": [["--untrusted", "--keep-logs"]],
}


def find_tex() -> str | None:
    usable = [name for name in _PROGRAMS if shutil.which(name)]
    return next((name for name in usable if name != "latexmk" or "pdflatex" in usable), None)


def _what_matters(log: str) -> str:
    found = re.search(r"^!.*(\n.*){0,6}", log, re.MULTILINE)
    return (found[0] if found else "\n".join(log.splitlines()[-6:])).rstrip()


def _run(command: list[str], folder: str, environment: dict[str, str]) -> CompletedProcess[bytes]:
    """If this is interrupted, latexmk's own children are ended too."""
    with subprocess.Popen(
        command,
        cwd=folder,
        env=environment,
        stdin=DEVNULL,
        stdout=PIPE,
        stderr=STDOUT,
        start_new_session=True,
    ) as process:
        try:
            said = process.communicate()[0]
        except BaseException:
            os.killpg(process.pid, signal.SIGKILL) if os.name == "posix" else process.kill()
            raise
    return CompletedProcess(command, process.returncode, said)


def compile_pdf(files: Mapping[Path, str | bytes], main: Path) -> bytes:
    """The PDF of `main`, which is one of the files. On a failure the log is left beside it."""
    program = find_tex()
    if program is None:
        raise Refusal(
            f"{main} is written, but there is no latexmk, pdflatex or tectonic to compile it. "
            "Install TeX Live (on Debian: texlive-latex-recommended lmodern latexmk), MacTeX, "
            "MiKTeX or Tectonic"
        )
    environment = os.environ | {"SOURCE_DATE_EPOCH": "0", "FORCE_SOURCE_DATE": "1"}
    with tempfile.TemporaryDirectory() as scratch:
        write_files({scratch / path.relative_to(main.parent): text for path, text in files.items()})
        for options in _PROGRAMS[program]:
            run = _run([program, *options, main.name], scratch, environment)
            if run.returncode:
                log = Path(scratch, main.name).with_suffix(".log")
                said = (log.read_bytes() if log.exists() else run.stdout).decode(errors="replace")
                kept = main.with_suffix(".log")
                write_files({kept: said}, force=True)
                raise Refusal(
                    f"{program} failed on {main}:\n{_what_matters(said)}\nThe log is {kept}"
                )
        return Path(scratch, main.name).with_suffix(".pdf").read_bytes()
