"""Formulas as MathML."""

import json
import re
from html import escape
from xml.etree import ElementTree

import pytest

from survlib.publishing.bundles import STATIC
from survlib.publishing.mathjax import mathjax_folder
from survlib.teaching import mathml
from survlib.teaching.markup import json_script, to_html

STYLES = STATIC / "formulas.css"
HARD = [
    r"{}_{u\mid t}q_x = {}_up_x\,{}_tq_{x+u}",
    r"\ddot a_{x:\overline{n}|} + A^1_{x:\overline{10}\rvert}",
    r"\hat\Lambda(t) + \mathring e_x + \widehat{\operatorname{Var}}\,\bar A_x",
    r"\exp\left(-\int_0^t \mu_s\,ds\right)",
    r"\begin{aligned} f'(x) &= \frac{a}{b} \\ &= \sqrt{\sum_j d_j} \end{aligned}",
    r"\begin{pmatrix} 0.1 & -0.08 \\ -0.9 & 1 \end{pmatrix}",
    r"a\big/b",
    r"f\bigl(x\bigr)^2",
]
# From the first sign to the last: Chromium reserves spare room beyond a bracket that stretches.
WIDTHS = """formulas => formulas.map(formula => {
    const signs = [...formula.querySelectorAll("mi, mn, mo, mjx-mi, mjx-mn, mjx-mo")];
    const boxes = signs.map(sign => sign.getBoundingClientRect());
    return Math.max(...boxes.map(box => box.right)) - Math.min(...boxes.map(box => box.left));
})"""


def tree(tex):
    return ElementTree.fromstring(mathml.mathml(tex))


@pytest.mark.parametrize("bar", ["|", r"\rvert"])
def test_the_annuity_angle_is_one_sign(bar):
    formula = tree(rf"a_{{x:\overline{{10}}{bar}}}")
    assert "".join(formula.find(".//menclose[@notation='actuarial']").itertext()) == "10"
    assert "|" not in "".join(formula.itertext())


@pytest.mark.parametrize("tex", [r"P(\overline{A}|B)", r"E[\overline{X}|N]^2", r"\overline{A}|B"])
def test_a_bar_that_means_given_is_kept(tex):
    assert [box.get("notation") for box in tree(tex).iter("menclose")] == ["top"]
    assert "|" in "".join(tree(tex).itertext())


@pytest.mark.parametrize("tex", [r"a_{\overline{xy}}", r"|\overline{x}|", r"\frac{\overline{x}}|"])
def test_a_plain_overline_stays_one(tex):
    assert [box.get("notation") for box in tree(tex).iter("menclose")] == ["top"]


@pytest.mark.parametrize("operator", [r"\log", r"\sum_k", r"\int_0^1"])
def test_a_prescript_is_spaced_from_an_operator_as_a_letter_is(operator):
    before_prescript, before_letter = (tree(f"{operator} {x}") for x in ("{}_tp", "p"))
    assert before_prescript.find(".//mo").attrib == before_letter.find(".//mo").attrib


def test_a_number_with_commas_is_read_as_one():
    assert [number.text for number in tree("12{,}345.6^2").iter("mn")] == ["12,345.6", "2"]


@pytest.mark.parametrize("text", ["So $$x = 1.$$", "So\n\n$$x = 1.$$"])
def test_double_dollars_make_a_display_even_within_a_paragraph(text):
    assert '<span class="math block"><math display="block">' in mathml.typeset(to_html(text))


def test_a_bad_formula_is_reported_and_its_neighbour_is_typeset():
    html = mathml.typeset(to_html(r"$\nonesuch<b>$ and $x$"))
    (failure,) = mathml.failures(html)
    assert r"\nonesuch<b>" in failure
    assert "<b>" not in html
    assert "<mi>x</mi>" in html


def test_embedded_data_are_typeset_and_cannot_end_their_script():
    hostile = "</script><!-- <SCRIPT>"
    html = mathml.typeset(json_script([hostile, {"hint": to_html("$a<b$"), "marks": 2}]))
    text = re.fullmatch("<script[^>]*>(.*)</script>", html)[1]
    assert not re.search("(?i)</?script|<!--", text)
    kept, variant = json.loads(text)
    assert (kept, variant["marks"]) == (hostile, 2)
    assert "<mi>a</mi><mo>&lt;</mo><mi>b</mi>" in variant["hint"]


def test_a_big_bracket_under_a_power_is_as_big_as_its_fellow(chromium):
    with chromium.new_page() as page:
        page.set_content(mathml.mathml(r"\Bigl((x)\Bigr)^2"))
        opening, plain, _, closing = (sign.bounding_box() for sign in page.locator("mo").all())
    assert opening["height"] > 1.4 * plain["height"]
    assert (closing["y"], closing["height"]) == pytest.approx((opening["y"], opening["height"]))


def test_formulas_take_the_room_that_mathjax_gives_them(chromium, tmp_path):
    def sizes(head, formulas, selector):
        head += f"<style>{selector} {{ font-size: 20px !important }}</style>"
        (tmp_path / "page.html").write_text(
            f"<!DOCTYPE html><meta charset=utf-8>{head}{'<p>'.join(formulas)}", "utf-8"
        )
        with chromium.new_page() as page:
            page.goto((tmp_path / "page.html").as_uri())
            page.evaluate(
                "async () => { await window.MathJax?.startup.promise; await document.fonts.ready }"
            )
            return page.locator(selector).evaluate_all(WIDTHS)

    ours = sizes(
        f'<link rel="stylesheet" href="{STYLES.as_uri()}">', map(mathml.mathml, HARD), "math"
    )
    script = f'<script src="{(mathjax_folder() / "tex-chtml.js").as_uri()}"></script>'
    theirs = sizes(script, (rf"\({escape(tex)}\)" for tex in HARD), "mjx-math")
    assert len(ours) == len(HARD)
    assert ours == pytest.approx(theirs, rel=0.12)
