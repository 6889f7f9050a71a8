"""The notebooks in examples/ run in a real kernel, and their figures bear out their text."""

import json
import os

import nbformat
import pytest
from nbclient import NotebookClient

from tests.processes import ROOT

EXAMPLES = ROOT / "examples"
PLOT = "application/vnd.plotly.v1+json"


def executed(name, folder, question):
    """The notebook's outputs by cell, and the value of the expression `question` at its end."""
    notebook = nbformat.read(EXAMPLES / name, as_version=4)
    asking = f"import json; print(json.dumps({question}))"
    notebook.cells.append(nbformat.v4.new_code_cell(asking))
    settings = {
        "PYTHONPATH": str(ROOT),
        "IPYTHONDIR": str(folder),
        "PLOTLY_RENDERER": "plotly_mimetype",
    }
    client = NotebookClient(notebook, startup_timeout=600, resources={"metadata": {"path": folder}})
    client.execute(env=os.environ | settings)
    outputs = {cell.id: cell.get("outputs", []) for cell in notebook.cells}
    printed = "".join(each.text for each in notebook.cells[-1].outputs)
    return outputs, json.loads(printed)


def count_of(kind, outputs):
    return sum(kind in each.get("data", ()) for each in outputs)


def by_tmse(summary):
    ranked = sorted(summary["controllers"], key=lambda each: each["tmse"])
    return [each["kind"] for each in ranked]


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.ipynb")), ids=lambda path: path.name)
def test_a_notebook_is_in_the_manual_and_stored_without_outputs(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert f"(../../examples/{path.name})" in (ROOT / "docs/reference/python.md").read_text(
        encoding="utf-8"
    )
    assert [cell.id for cell in notebook.cells if cell.get("outputs")] == []


def test_the_papers_figures_are_drawn_and_rank_as_the_text_says(tmp_path):
    question = """[each.summary() for each in (
        fast_race, fast_separated_race, dynamic_race, dynamic_separated_race,
        field_at_best_toll, *studies.values(),
    )]"""
    outputs, summaries = executed("paper_figures.ipynb", tmp_path, question)
    fast, fast_separated, dynamic, dynamic_separated, field, *studies = summaries
    for number in range(6, 13):
        assert count_of(PLOT, outputs[f"figure-{number}"]) >= 2
    assert count_of("text/html", outputs["figure-8"]) == 2
    assert [each["stable"] for each in field["equilibria"]] == [True, False, True]
    assert by_tmse(fast)[0] == "gisc"
    assert by_tmse(fast_separated)[-1] == "gisc"
    assert by_tmse(dynamic) == ["gisc", "hmisc"]
    assert by_tmse(dynamic_separated) == ["hmisc", "gisc"]
    as_printed, separated = ([sum(each["scores"]) for each in s["controllers"]] for s in studies)
    assert as_printed[0] == min(as_printed)
    assert separated[0] == max(separated)


def test_the_plug_ins_race_ends_as_the_text_says(tmp_path):
    question = "[race.summary(), gentler_race.summary(), final_movement]"
    outputs, (race, gentler, movement) = executed("your_own_controller.ipynb", tmp_path, question)
    assert count_of(PLOT, outputs["race"]) == 3
    ranking = by_tmse(race)
    assert ranking[:2] == ["disc", "bounded"]
    assert ranking[-2:] == ["newton", "gisc"]
    runs = {each["kind"]: each for each in race["controllers"]}
    assert max(each["swing"] for each in runs.values()) <= 1
    assert runs["disc"]["tmse"] == pytest.approx(2.7, abs=0.1)
    assert runs["bounded"]["tmse"] == pytest.approx(4.0, abs=0.1)
    assert runs["bounded"]["swing"] == pytest.approx(0.63, abs=0.01)
    disc, bounded = gentler["controllers"]
    assert disc["tmse"] / bounded["tmse"] == pytest.approx(0.9, abs=0.03)
    assert movement == pytest.approx({"disc": 0.2, "bounded": 0.2}, abs=0.02)
