"""The joined script does what the modules would."""

import shutil
import subprocess

import pytest

from components.server.linking import LinkError, linked

MODULES = {
    "main.mjs": """import "./first.mjs";
import * as counter from "./parts/counter.mjs";
import {
  next as again,
} from "./parts/counter.mjs";
const count = "main's own";
console.log(count, counter.next(), again());""",
    "first.mjs": 'import { next } from "./parts/counter.mjs";\nconsole.log("first", next());',
    "parts/counter.mjs": """import { STEP } from "../step.mjs";
let count = 0;
export function next() { count += STEP; return count; }""",
    "step.mjs": "export const STEP = 2; // a comment ends the file",
}


def written(folder, modules):
    for name, source in modules.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(source)
    return folder


@pytest.mark.skipif(not shutil.which("node"), reason="needs Node")
def test_modules_keep_their_order_their_scopes_and_their_one_state(tmp_path):
    (tmp_path / "joined.mjs").write_text(linked(written(tmp_path, MODULES), "main.mjs"))
    printed = [
        subprocess.check_output(["node", tmp_path / name], text=True)
        for name in ("main.mjs", "joined.mjs")
    ]
    assert printed == ["first 2\nmain's own 4 6\n"] * 2


@pytest.mark.parametrize(
    "source",
    [
        "export let STEP = 2;",
        "export const STRIDE = 2;",
        "export const STEP = 2;\nexport default STEP;",
        "export const STEP = import.meta.url;",
        'import "./main.mjs";\nexport const STEP = 2;',
    ],
)
def test_a_module_that_cannot_be_joined_is_refused_by_name(tmp_path, source):
    with pytest.raises(LinkError, match=r"step\.mjs"):
        linked(written(tmp_path, MODULES | {"step.mjs": source}), "main.mjs")
