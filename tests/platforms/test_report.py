import pytest

from stemloom import Rna, format_rnas, read_rnas
from tests.support import TRNA

HOSTILE = "</script><img src=x onerror=\"document.title='lost'\"> {{7*7}} $x"


@pytest.fixture
def page(cli, write, tmp_path, browser):
    a, b = read_rnas(TRNA)
    records = write("".join(format_rnas([Rna(HOSTILE, a.sequence, a.structure), b], "json")))
    path = tmp_path / "report.html"
    assert cli("align", records, "--scoring", "structure", "--report", path).status == 0
    page, trouble = browser.new_page(), []
    page.on("request", lambda request: trouble.append(request.url))
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.goto(path.as_uri())
    yield page
    assert [each for each in trouble if not str(each).startswith("data:")] == [path.as_uri()]


def test_it_says_what_was_run_and_names_stay_text(page):
    assert page.title().endswith("input.txt --scoring structure")
    assert page.locator("img").count() == 0
    assert page.locator(".strands b").first.text_content() == HOSTILE
    assert "score 111" in page.locator("pre").text_content()
    assert "--modeglobal" in page.locator("table").text_content()
    kinds = "overlay", "arcs", "alignment", "consensus", "figure", "frequencies"
    assert page.locator("figcaption").all_inner_texts() == [f"{kind}.svg" for kind in kinds]


@pytest.mark.parametrize("where", [".strands span", "circle"])
def test_pointing_at_a_base_shows_its_partner_and_counterpart(page, where):
    page.locator(f'{where}[data-base="1:1"]').first.hover()
    assert page.locator("#tip").inner_text().splitlines() == [
        "C2 of leucine",
        "partner: G80",
        f"counterpart: G2 of {HOSTILE}",
    ]
    for role, base in (("partner", "1:79"), ("counterpart", "0:1")):
        assert page.locator(f"circle.{role}").first.get_attribute("data-base") == base
    page.locator("h1").hover()
    assert page.locator("#tip").is_hidden()
