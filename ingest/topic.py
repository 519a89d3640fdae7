"""Whether a story is about gold the metal. The word lists are model-written."""

import re

_GOLD = re.compile(
    r"""
    # 黄金 is also "golden": golden week, golden cross, prime time, prime site.
      [黄黃]金(?![周週]\b|[周週](?![一二三四五六日线線涨漲跌初末内內度报報评評])
        |交叉|分割|十年|[时時][段间間代期]|期(?![货貨权權])|地段|[档檔]|水道|海岸|[赛賽]道|窗口
        |搭[档檔]|[组組]合|比例|法[则則]|年代|[岁歲]月|救援|[车車店]位|店面|\d+小[时時]|三角|[阵陣]容|坑)
    # 金价 is also the end of "fund" and the start of "value": 基金价格, 现金价值.
    | (?<![基租合奖獎佣薪五铂鉑白钯鈀])金[价價](?![值格])
    | (?<![基资資租现現合])金市(?![场場])
    | [贵貴]金[属屬]|[沪滬]金(?![融属屬])|(?<![长長短中远遠近分同到当當本前])期金(?![融额額属屬])
    | (?:[现現][货貨]|[伦倫]敦|[纽紐][约約]|[国國][际際])金(?![融属屬额額])
    | 金[条條](?![件款例])|金[饰飾]|[购購]金(?![额額融])|金[银銀](?![花岛島潭])|足金(?![额額融])
    | (?<![a-z])gold(?![a-z]|[ -](?:medal|coast|standard|cup|card))
    | (?<![a-z])(?:bullion|xau|au99\.?99)
    """,
    re.VERBOSE | re.IGNORECASE,
)
_LEAD = 100  # characters


def is_about_gold(title: str, body: str) -> bool:
    """Gold is in the title or the opening, or comes up again and again.

    A market round-up that quotes the gold price once at its foot is not a gold story.
    """
    if _GOLD.search(title):
        return True
    places = [mention.start() for mention in _GOLD.finditer(body)]
    return bool(places) and (places[0] < _LEAD or len(places) >= max(3, len(body) / 250))
