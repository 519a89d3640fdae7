from hypothesis import given
from hypothesis import strategies as st

from nlp.text import Passage, fold, passages


def test_folding():
    assert fold("黃金週線ＥＴＦ，５％") == "黄金周线etf,5%"


@given(st.text(st.characters()))
def test_folding_keeps_offsets(text):
    assert len(fold(text)) == len(text)


@given(st.text("金價a \r\n\u200b*", max_size=20))
def test_each_character_leads_back_to_its_original(text):
    passage = Passage(text)
    quotes = [passage.quote(place, place + 1) for place in range(len(passage.text))]
    assert fold("".join(quotes)) == passage.text


def test_wrapped_lines_join_but_paragraphs_and_bullets_do_not():
    sentences = Passage("金價上\n漲 \r\n了\n\n白銀\n* 美元").sentences()
    assert [sentence.text for sentence in sentences] == ["金价上涨了", "白银", "* 美元"]


def test_a_short_title_that_opens_a_longer_statement_is_not_a_repeat():
    assert passages("金价", "金价上涨")[1].text == "金价上涨"
