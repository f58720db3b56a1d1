import re

import pytest
from pypdf import PdfReader

from survlib.__main__ import main


def sheet(folder, *arguments):
    main(["sheet", *arguments, "-o", str(folder / "week.html")])
    texts = [(folder / name).read_text("utf-8") for name in ("week.html", "week-key.html")]
    return [text.partition("<script>")[0] for text in texts]


def test_a_seed_repeats_a_sheet_and_the_key_matches_it(tmp_path):
    questions, key = sheet(tmp_path, "6.2", "markov-holding", "07", "--seed", "4")
    assert sheet(tmp_path, "6.2", "markov-holding", "7", "--seed", "4") == [questions, key]
    assert sheet(tmp_path, "6.2", "markov-holding", "7", "--seed", "5")[0] != questions
    assert "Answer" not in questions
    asked = re.findall("<article>(.*?)</article>", questions, re.S)
    assert len(asked) == key.count("<strong>Answer") > 10
    assert all(question in key for question in asked)


def test_thirty_students_get_different_numbers(tmp_path):
    questions, _ = sheet(tmp_path, "km-by-hand", "--versions", "30")
    assert len(set(re.findall("in weeks (.*?), where", questions))) == 30


def test_too_few_variants_are_reported(tmp_path):
    with pytest.warns(UserWarning, match="of the versions differ"):
        sheet(tmp_path, "ks-sample-size", "--versions", "100")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["99"], "no chapter or exercise"),
        (["6", "--versions", "0"], "at least 1"),
        (["6.1", "--count", "2"], "at most 1"),
    ],
)
def test_bad_requests_are_explained(tmp_path, capsys, arguments, message):
    with pytest.raises(SystemExit):
        sheet(tmp_path, *arguments)
    assert message in capsys.readouterr().err


def test_another_file_is_not_overwritten(tmp_path):
    (tmp_path / "week-key.html").write_text("mine")
    with pytest.raises(SystemExit):
        sheet(tmp_path, "6")
    assert (tmp_path / "week-key.html").read_text() == "mine"


def test_the_key_opens_offline_with_its_mathematics_typeset(tmp_path, chromium):
    sheet(tmp_path, "6", "10", "--title", "<b>Week 3</b>")
    requests = []
    with chromium.new_page(offline=True) as page:
        page.on("request", lambda request: requests.append(request.url))
        page.goto((tmp_path / "week-key.html").as_uri())
        assert page.evaluate("document.fonts.ready.then(all => [...all][0].status)") == "loaded"
        assert page.locator(".math math").count() > 100
        assert page.locator(".math:not(:has(math)), merror, script").count() == 0
        assert page.locator("h1").inner_text() == "<b>Week 3</b>: key"
        assert requests == [page.url]


def test_an_edited_sheet_is_replaced_only_when_asked(tmp_path, capsys):
    path = tmp_path / "week.html"
    edited = sheet(tmp_path, "6.2")[0].replace("</h1>", "</h1>Due on Friday.")
    path.write_text(edited, "utf-8")
    with pytest.raises(SystemExit):
        sheet(tmp_path, "7.1")
    assert "--replace" in capsys.readouterr().err
    assert path.read_text("utf-8") == edited
    assert "Friday" not in sheet(tmp_path, "7.1", "--replace")[0]


def test_a_pdf_is_not_taken_for_a_folder(tmp_path, capsys):
    with pytest.raises(SystemExit):
        main(["sheet", "6.2", "-o", str(tmp_path / "test.pdf")])
    assert "test.html" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


def test_one_more_version_leaves_the_others_as_they_were(tmp_path):
    def versions(count):
        texts = sheet(tmp_path, "6", "--count", "4", "--seed", "8", "--versions", str(count))
        return [re.findall("<section>.*?</section>", text, re.S) for text in texts]

    sheets, keys = versions(12)
    for count in (1, 11):
        assert versions(count) == [sheets[:count], keys[:count]]


def test_every_printed_page_has_its_version_and_the_code_of_its_key(tmp_path, chromium):
    sheet(tmp_path, "6", "--versions", "2")
    labels = []
    for name in ("week", "week-key"):
        with chromium.new_page() as page:
            page.goto((tmp_path / f"{name}.html").as_uri())
            page.pdf(path=tmp_path / f"{name}.pdf")
        texts = [page.extract_text() for page in PdfReader(tmp_path / f"{name}.pdf").pages]
        assert len(texts) > 4
        labels.append({re.search(r"ersion (\d), code (\w{5})", text).groups() for text in texts})
    assert labels[0] == labels[1]
    assert len(labels[0]) == len({code for _, code in labels[0]}) == 2
