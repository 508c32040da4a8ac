"""The script joiner changes nothing but imports and exports, and refuses what it cannot do."""

import re
import shutil
import subprocess

import pytest

from kronbeam.app.widgets.scripts import bundle, stylesheet

TEXTS = r"""
const quote = /["'`{]\/[/]/.source; // it's a `comment
const half = 4 / 2 / 1;
const words = "export const no = 1"; /* import { no } from "./no.js"; */
const text = `
    // not a comment

  /* nor this */
  ${{ a: `\` ${"}"} export ` }.a} \${ import
`;
"""
LIBRARY = TEXTS + "export const all = [quote, half, words, text, typeof render];\n// no newline"
ENTRY = 'import {\n  all as found,\n} from "./b.js";\nexport function render() { return found; }\n'


def written(folder, entry, library=LIBRARY):
    (folder / "b.js").write_text(library)
    (folder / "a.js").write_text(entry)
    return folder / "a.js"


def test_texts_and_styles_stay_as_they_are(tmp_path):
    assert TEXTS in bundle(written(tmp_path, ENTRY))
    (tmp_path / "a.css").write_text(css := "a {\n  background: url(\n//here/a.png);\n}\n")
    assert stylesheet(tmp_path / "a.css") == css


@pytest.mark.skipif(not shutil.which("node"), reason="needs Node.js")
def test_the_joined_script_does_what_the_modules_do(tmp_path):
    (tmp_path / "package.json").write_text('{"type": "module"}')
    (tmp_path / "joined.js").write_text(bundle(written(tmp_path, ENTRY)))

    def output(name):
        program = f'import("./{name}").then((m) => console.log(Object.keys(m), m.render()))'
        return subprocess.check_output(["node", "-e", program], cwd=tmp_path, text=True)

    assert "not a comment" in output("joined.js") == output("a.js")


@pytest.mark.parametrize(
    ("library", "reason"),
    [
        ("export let all = 1;", "not supported"),
        ("export default 1;", "not supported"),
        ("const all = 1; export { all };", "not supported"),
        ("export const { all } = window;", "not supported"),
        ('import * as a from "./c.js";', "not supported"),
        ('import { a } from "library";', "not supported"),
        ('const later = import("./c.js");', "not supported"),
        ('go(); import { go } from "./c.js";', "must come first"),
        ('import { render } from "./a.js";', "cycle"),
        ('import { a } from "./d.js";', "no file ./d.js"),
        ('import { go, stop } from "./c.js";', "does not export stop"),
        ("const a = b/c;", "a space on each side"),
        ("const a = `open", "never closed"),
    ],
)
def test_what_is_not_supported_is_refused_with_its_place(library, reason, tmp_path):
    (tmp_path / "c.js").write_text("export function go() {}")
    with pytest.raises(ValueError, match=rf"b\.js, line 2: .*{re.escape(reason)}"):
        bundle(written(tmp_path, ENTRY, f"// The first line.\n{library}\n"))


@pytest.mark.parametrize("around", ["const a = `\n{}\n`;", "/*\n{}\n*/", "f(`${{1}}\n  {}`);"])
@pytest.mark.parametrize("line", ["export const all = 1;", 'import { a } from "./c.js";'])
def test_a_statement_within_a_text_is_refused(around, line, tmp_path):
    with pytest.raises(ValueError, match=r"b\.js, line 2: import or export within"):
        bundle(written(tmp_path, ENTRY, around.format(line)))
