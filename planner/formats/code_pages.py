"""Guessing a Windows code page from a few place names.

That is too little text for charset-normalizer's letter frequencies, so it only settles ties.
First, each page is scored by how many bytes it would turn into something that names never hold.
"""

import re

_LATIN = ("cp1252", "cp1250", "cp1254", "cp1257")
_ALPHABETS = ("cp1251", "cp1253", "cp1255", "cp1256")
# The two bytes of an everyday character. Korean comes first, as its range lies inside Chinese.
_TWO_BYTES = {
    "cp949": rb"[\xa1\xb0-\xc8][\xa1-\xfe]",
    "gbk": rb"[\xa1-\xf7][\xa1-\xfe]",
    "cp932": rb"[\x81-\x9f\xe0-\xea][\x40-\xfc]",
    "cp950": rb"[\xa4-\xc6][\x40-\x7e\xa1-\xfe]",
}
_PUNCTUATION = "°’‘“”–—€№\xa0"
# Letters that are rarer in names than as another page's letters, misread.
_RARE = "ðÐþÞÝŸªºƒµ"
_SAMPLE_BYTES = 5000


def likeliest_code_page(words: list[bytes]) -> str:
    """For the words of a file that hold bytes outside ASCII."""
    sample = b" ".join(dict.fromkeys(words))[:_SAMPLE_BYTES]
    # Accented letters stand among plain ones, while another alphabet fills whole words.
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{4,}", sample)))
    beside_plain = len(re.findall(rb"[A-Za-z][\x80-\xff]|[\x80-\xff][A-Za-z]", sample))
    misfits = {page: _odd_letters(sample, page) + in_runs for page in _LATIN}
    misfits |= {page: _odd_letters(sample, page) + beside_plain for page in _ALPHABETS[:2]}
    for page, character in _TWO_BYTES.items():
        misfits[page] = sum(byte >= 0x80 for byte in re.sub(character, b"", sample))
    # Without capitals, nearly any bytes pass for Hebrew or Arabic, so those come last.
    misfits |= {page: _odd_letters(sample, page) + beside_plain for page in _ALPHABETS[2:]}

    best = min(misfits, key=misfits.__getitem__)
    tied = [page for page in _ALPHABETS if misfits[page] == misfits[best]]
    if best in tied and len(tied) > 1 and len(sample) > 40:
        from charset_normalizer import from_bytes

        if match := from_bytes(sample, cp_isolation=tied).best():
            return match.encoding
    return best


def _odd_letters(sample: bytes, page: str) -> int:
    """Symbols, rare letters, and capitals after small letters."""
    text = sample.decode(page, "replace")
    return sum(
        not (letter.isalpha() or letter in _PUNCTUATION)
        or letter in _RARE
        or (letter.isupper() and before.islower())
        for before, letter in zip(" " + text, text, strict=False)
        if not letter.isascii()
    )
