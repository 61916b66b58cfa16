"""Formulas and limits as people type them, put into the notation of a rule file."""

import re

from geocat.common.errors import GeocatError
from geocat.common.language import Language
from geocat.common.messages import language, tr
from geocat.model.lettering import DASHES, latinised
from geocat.model.scales import ENERGY_CLASSES, MOMENT, PLAIN_CLASS, PUBLISHED, SCALES, known_scale
from geocat.rules.expression import FUNCTIONS

# As a formula names them: a moment never goes without its unit.
INPUTS = (*(scale for scale in SCALES if scale != MOMENT), "M0_Nm", "M0_dyncm")
_SIGNS = str.maketrans(
    dict.fromkeys(DASHES, "-")
    | dict.fromkeys("·×∙⋅•", "*")
    | {"≤": "<=", "≥": ">=", "⩽": "<=", "⩾": ">=", "²": "^2", "³": "^3", "₀": "0"}
)
_TOKEN = re.compile(
    r"""(?:[0-9]+(?:[.,][0-9]+|\.)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?
    | MPV\(B\) | [MМ]0(?:_[A-Za-z]+)? | [xXхХ] | (?:(?![xXхХ])[^\W\d])+
    | [<>=]= | \*\* | \S""",
    re.VERBOSE,
)
_WORDS = {
    **{"h": "h", "н": "h", "year": "year", "год": "year", "km": "", "км": ""},
    **dict.fromkeys(("and", "и", ";", ","), "and"),
    **{"x": "x", "х": "x", "**": "^", "=": "=="},
    **{name: name for name in FUNCTIONS},
}


def typed_formula(text: str, scale: str, result: str = PUBLISHED) -> str:
    """`scale` is one of INPUTS; K stands for it if it is a class. `result` is what the set gives.

    >>> typed_formula("М = 0,47·К − 1,15", "Kp"), typed_formula("0.47x - lg h", "ML")
    ('0.47 * Kp - 1.15', '0.47 * ML - lg(h)')
    """
    left, equals, right = text.rpartition("=")
    if equals and known_scale(left) not in (PUBLISHED, result):
        raise GeocatError(
            tr("the formula must give {scale}; type only its right side", scale=result)
        )
    tokens = _tokens(right, scale)
    if not tokens:
        raise GeocatError(tr("type a formula, such as 0.47·K − 1.15"))
    # Beside the scale's own name, x can only be the sign of a product.
    x = "*" if scale in tokens else scale
    whole: list[str] = []
    for token in (x if one == "x" else one for one in tokens):
        last, is_value = "".join(whole[-1:]), token in (scale, "h")
        if last in FUNCTIONS and is_value:
            whole += ["(", token, ")"]
            continue
        if _is_number(last) and (is_value or token in ("(", *FUNCTIONS)):
            whole.append("*")
        whole.append(token)
    return _joined(whole)


def typed_limits(text: str, scale: str) -> str:
    """
    >>> typed_limits("8,5 ≤ К < 14 и h ≤ 70 км", "Kp")
    '8.5 <= Kp < 14 and h <= 70'
    """
    return _joined([scale if one == "x" else one for one in _tokens(text, scale)])


def for_typing(text: str) -> str:
    """A file's formula or condition with the usual signs, in the language of messages."""
    usual = {"<=": "≤", ">=": "≥", "==": "=", " * ": "·", " - ": " − ", " and ": "; "}
    for sign, shown in (usual | {"year": tr("year")}).items():
        text = text.replace(sign, shown)
    return Language(language()).decimals(text)


def _tokens(text: str, scale: str) -> list[str]:
    tokens = (_meant(token, scale) for token in _TOKEN.findall(text.translate(_SIGNS)))
    return [token for token in tokens if token]


def _meant(token: str, scale: str) -> str:
    if _is_number(token):
        return token.replace(",", ".")
    if token.lower() in _WORDS:
        return _WORDS[token.lower()]
    name = latinised(token) if latinised(token) in INPUTS else known_scale(token)
    if name is None:
        return token  # a sign, or a word that the parser will refuse
    is_short = (name == PLAIN_CLASS and scale in ENERGY_CLASSES) or (
        name == MOMENT and scale.startswith(MOMENT)
    )
    if name != scale and not is_short:
        raise GeocatError(
            tr("the chosen scale is {scale}, but {name} is typed", scale=scale, name=name)
        )
    return scale


def _is_number(token: str) -> bool:
    return bool(re.match(r"\.?[0-9]", token))


def _joined(tokens: list[str]) -> str:
    text = " ".join(tokens).replace("( ", "(").replace(" )", ")")
    text = re.sub(rf"\b({'|'.join(FUNCTIONS)}) \(", r"\1(", text)
    return re.sub(r"(^|\(|[<>=*/] |and )- ", r"\1-", text)
