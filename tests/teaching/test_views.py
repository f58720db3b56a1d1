import matplotlib.pyplot as plt
import pytest

import survlib as sl


def line(slope, colour="red"):
    """A straight line."""
    plt.plot([0, 1], [0, slope], color=colour)
    plt.ylim(0, 3)
    return f"Slope {slope}."


def test_print_gets_still_text_and_a_figure(monkeypatch):
    monkeypatch.setenv("SURVLIB_MEDIUM", "print")
    (text,) = sl.exercise("km-by-hand")._repr_mimebundle_().values()
    assert sl.exercises.catalogue()["km-by-hand"].variant(0).question in text
    (still,) = sl.explore(line, slope=sl.Control([1, 2], start=2))._repr_mimebundle_().values()
    assert "data:image/png" in still
    assert "A straight line. Shown for Slope: 2. Slope 2." in still


def test_a_live_explorer_redraws_and_leaves_no_figure_open():
    _, slider, menu, image, readout, _ = (
        sl.explore(line, slope=[1, 2], colour=["red", "blue"]).widget().children
    )
    seen = {bytes(image.value)}
    for control in (slider, menu):
        control.index = 1
        seen.add(bytes(image.value))
    assert len(seen) == 3
    assert "Slope 2." in readout.value
    assert plt.get_fignums() == []


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: sl.explore(line, slope=range(30), colour=range(30)).html(), "900 settings"),
        (lambda: sl.explore(line, slope=range(10**12)), "1 to 10,000 values"),
        (lambda: sl.explore(line, slope=3), "list or range"),
        (lambda: sl.explore(lambda x: x, x=[1]).html(), "must make a figure"),
        (lambda: sl.Control([1, 2], start=3), "start must be one of"),
        (lambda: sl.exercise("km-by-hnad"), "Did you mean 'km-by-hand'"),
    ],
)
def test_misuse_is_explained(make, message):
    with pytest.raises(sl.DataError, match=message):
        make()


def test_show_in_a_script_prints_the_caption_and_opens_the_figure(monkeypatch, capsys):
    shown = []
    monkeypatch.setattr(plt, "show", lambda: shown.append(len(plt.gca().lines)))
    line(2)
    sl.show("A steep line.", alt="A line.")
    assert (capsys.readouterr().out, shown, plt.get_fignums()) == ("A steep line.\n", [1], [])


def test_entering_one_answer_marks_it_without_scolding_the_parts_to_come():
    parts = [sl.exercises.Number("Half", 0.5, 1), sl.exercises.Number("Twice", 2, 1)]
    variant = sl.exercises.Variant("Take 1.", parts, ["Think."], ["So."])
    widget = sl.exercise(sl.exercises.Exercise("two-parts", "Two", lambda _: variant)).widget()
    widget.body.children[0].fields[0].value = "0.5"
    assert "(a) Correct" in widget.verdict.value
    assert "(b)" not in widget.verdict.value
    widget.buttons["Check"].click()
    assert "(b) Type an answer first" in widget.verdict.value
