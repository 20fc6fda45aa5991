"""The tutorials, the README's policy and the notebook work as written."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from harness import CHECKOUT, EXAMPLES, PLAIN_EMU, lacks
from tutorial import script_of

# The tests have the privilege already, and their labs disturb each other's timing.
AS_ROOT = 'sudo() { "$@" --slowdown 1; }\n'


def test_the_tutorial_goes_from_a_map_to_a_printed_figure(privileged):
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        lacks("tools", "pdflatex and pdftotext")
    script = AS_ROOT + script_of(CHECKOUT / "docs/tutorial.md") + "pdftotext paper.pdf"
    path = f"{PLAIN_EMU.parent}:{os.environ['PATH']}"
    done = privileged.emu("-ec", script, program="bash", env={**os.environ, "PATH": path})
    assert "Time spent:" in done.stdout and "27 ok" in done.stdout
    assert not re.search("warning: (?!the timing)", done.stderr) and "DRIFTING" not in done.stdout
    printed = Path("paper.txt").read_text()
    assert all(it in printed for it in ["ProbCache", "cache size (chunks)", "We used emu"])


def test_every_link_in_the_manual_leads_somewhere():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", it.lower()).replace(" ", "-") for it in headings}

    for page in [*CHECKOUT.glob("*.md"), *CHECKOUT.glob("docs/*.md")]:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists() and (not anchor or anchor in anchors(target)), (
                page,
                path,
                anchor,
            )


def test_the_python_tutorial(privileged):
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    script = AS_ROOT + script_of(CHECKOUT / "docs/python.md")
    done = privileged.emu("-ec", script, program="bash", env={**os.environ, "PATH": path})
    assert "policy_second_chances" in done.stdout
    twin, again = (Path(it).read_text() for it in ["real/twin.csv", "again/requests.csv"])
    assert twin == again == Path("simulated/requests.csv").read_text()
    assert Path("clock.py").read_text() == (EXAMPLES / "clock.py").read_text()


def test_the_readme_shows_the_short_example(box):
    example = EXAMPLES / "toward_edge.py"
    assert example.read_text() in (CHECKOUT / "README.md").read_text()
    run = box.run("sim", f"cache.placement={{name: {example}:TowardEdge, p: 1}}")
    assert 0.5 < run.summary["metrics"]["caching_frequency"] < 1


def test_the_notebook_goes_from_a_graph_to_a_figure(box):
    notebook = nbformat.read(EXAMPLES / "graph_to_figure.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300).execute()
    outputs = [it for cell in notebook.cells for it in cell.get("outputs", [])]
    pages = [it.data["text/html"] for it in outputs if "text/html" in it.get("data", {})]
    assert "hit_ratio" in pages[0] and pages[0].count("<img") == 6
    assert "image/png" in outputs[-1].data
    printed = "".join(it.get("text", "") for it in outputs)
    assert re.search(r"simulating:.*\d+/10000", printed) and "Warning" not in printed


def test_the_stubs_are_those_of_the_native_module(box):
    box.write("allowed", "emu._native.__all__")
    command = [sys.executable, "-m", "mypy.stubtest", "emu._native", "--allowlist", "allowed"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout
