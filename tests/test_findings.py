"""A finding is a string to its reader, and a code with figures to a program."""

import ast
import copy
import json
import re
from collections import Counter

import numpy as np
import pytest
from pydantic import TypeAdapter, ValidationError

from isc_core.findings import Finding, codes, paragraph
from tests.processes import ROOT

JAM = Finding("test.jam", "It jams.", toll=np.float64(2.5), zones=(1, 2), hours=np.inf)
BOTH = paragraph(JAM.about("PI", "Fixed"), Finding("test.remedy", "Raise the toll."))
STORED = TypeAdapter(Finding)


def written_codes():
    """Each code that the source spells out, for a finding or for a refusal."""
    for path in [*ROOT.glob("isc_core/**/*.py"), *ROOT.glob("components/**/*.py")]:
        if path == ROOT / "isc_core" / "findings.py":
            continue
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if not isinstance(node, ast.Call) or not isinstance(node.func, ast.Name):
                continue
            if node.func.id == "Finding":
                yield ast.literal_eval(node.args[0])  # a computed code could not be searched for
            elif node.func.id.endswith("Error"):
                for keyword in node.keywords:
                    if keyword.arg == "code" and isinstance(keyword.value, ast.Constant):
                        yield keyword.value.value


def test_codes_are_unique_and_well_formed():
    uses = Counter(written_codes())
    assert "lab.settled" in uses
    assert [code for code, count in uses.items() if count > 1] == []
    assert [code for code in uses if not re.fullmatch(r"[a-z]+\.[a-z]+(_[a-z]+)*", code)] == []


def test_a_finding_is_its_sentence_in_plain_json():
    assert json.dumps([BOTH]) == '["PI, Fixed: It jams. Raise the toll."]'


@pytest.mark.parametrize(
    "passed_on", [copy.deepcopy, lambda finding: STORED.validate_json(STORED.dump_json(finding))]
)
def test_a_copied_or_stored_finding_keeps_its_code_and_figures(passed_on):
    again = passed_on(BOTH)
    assert again == BOTH
    assert again.code == "test.jam"
    assert again.figures == {"toll": 2.5, "zones": [1, 2], "hours": None, "labels": ["PI", "Fixed"]}
    assert codes(again.parts) == ["test.jam", "test.remedy"]


@pytest.mark.parametrize("stored", ['"It jams."', '{"code": 1}', "null"])
def test_a_damaged_finding_is_refused(stored):
    with pytest.raises(ValidationError):
        STORED.validate_json(stored)


def test_no_refusal_prints_a_number_where_it_means_to_name_a_field():
    """In an f-string, the place of a field needs doubled braces."""
    slips = [
        f"{path.name}:{node.lineno}"
        for folder in ("isc_core", "components")
        for path in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.FormattedValue) and isinstance(node.value, ast.Constant)
    ]
    assert slips == []
