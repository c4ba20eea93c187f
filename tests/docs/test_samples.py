"""Build and run each C sample in the README and docs/, and follow each link between pages.

A comment of numbers that ends a sample is what it must print, or leave in worker_of_block.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "program"))
from manual import PAGES, ROOT, blocks  # noqa: E402

SHOW_PLAN = 'printf("%u, %u, %u", worker_of_block[0], worker_of_block[1], worker_of_block[2]);'


def sample_fault(sample, directory):
    uses_mpi = "berth_mpi" in sample
    if uses_mpi and not shutil.which("mpicc"):
        print("a sample is skipped, for want of MPI")
        return None
    includes = re.findall(r"(?m)^#include.*\n", sample)
    if "berth_law" in sample:
        includes.append("#include <berth/analysis.h>\n")
    promised = re.search(r"/\* ([\d, ]+) \*/\n\Z", sample)
    body = re.sub(r"(?m)^#include.*\n", "", sample)
    if promised and "printf" not in body:
        body += SHOW_PLAN
    if uses_mpi:
        includes.append('#include "surroundings_mpi.h"\n')
        body = f"start_mpi();\n{body}\nMPI_Finalize();"
    source = "".join(includes) + '#include "surroundings.h"\n'
    source += f"int main(void) {{\n{body}\nreturn (int)status;\n}}\n"
    build = ["mpicc" if uses_mpi else "cc"]
    build += ["-std=c11", "-pedantic-errors", f"-I{ROOT}/include", f"-I{ROOT}/tests/docs"]
    build += ["-x", "c", "-", "-pthread", "-lgsl", "-lgslcblas", "-lm"]
    for command in (build, [ROOT / "tests/mpi/alone", "./a.out"]):
        done = subprocess.run(command, input=source, cwd=directory, capture_output=True, text=True)
        if done.returncode or done.stderr:
            return f"{sample}{command} ended with {done.returncode}\n{done.stderr}"
    if promised and done.stdout.strip() != promised[1]:
        return f"{sample}gives {done.stdout}"
    return None


def link_fault(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    if not target.exists():
        return f"the link {link} leads nowhere"
    headings = re.findall(r"(?m)^#+ (.*)", target.read_text()) if anchor else []
    if anchor and anchor not in {
        re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings
    }:
        return f"the link {link} names no heading"
    return None


faults = []
with tempfile.TemporaryDirectory() as scratch:
    for page in PAGES:
        text = page.read_text()
        found = [sample_fault(block.text, scratch) for block in blocks(text) if block.label == "c"]
        found += [
            link_fault(page, link) for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", text)
        ]
        if (
            page.name != "README.md"
            and f"{page.name})" not in (ROOT / "docs/README.md").read_text()
        ):
            found.append("docs/README.md does not list this page")
        faults.append("".join(f"{page.name}: {fault}\n" for fault in found if fault))
print(*faults, sep="", end="")
print(f"{faults.count('')} passed, {len(faults) - faults.count('')} failed")
sys.exit(any(faults))
