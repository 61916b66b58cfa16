"""Agency codes."""

from geocat.model.lettering import latinised

# Other people's codes for an agency, and the code that geocat shows.
ALIASES = {
    "MOS": "GSRAS",
    "KRSC": "KAGSR",
    "SKHL": "SAGSR",
    "BYKL": "BAGSR",
    "ASRS": "ASGSR",
    "YARS": "YAGSR",
    "NERS": "NEGSR",
    "KOLA": "KOGSR",
    "NORS": "NOGSR",
    "DRS": "DAGSR",
    "VKMS": "VMGSR",
    "NNC": "KNDC",
    "US": "NEIC",
    "ISCGEM": "ISC-GEM",
}
KNOWN_AGENCIES = frozenset(
    (
        *ALIASES.values(),
        *("OBGSR", "MIRAS", "IDG", "FCIAR", "IGKR", "SOME", "KRNET"),
        *("ISC", "IDC", "GCMT", "GFZ", "EMSC", "USGS", "BJI"),
    )
)


def agency_code(written: str) -> str | None:
    """One code for each agency, however it was written.

    >>> agency_code(" krsc"), agency_code("МОS"), agency_code("ИФЗ"), agency_code("")
    ('KAGSR', 'GSRAS', 'ИФЗ', None)
    """
    code = written.strip()
    # Only a code with some Latin in it can have Cyrillic letters by mistake.
    if any(letter.isascii() and letter.isalpha() for letter in code) and latinised(code).isascii():
        code = latinised(code)
    code = code.upper()
    return ALIASES.get(code, code) or None
