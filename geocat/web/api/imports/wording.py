"""The readers' advice, for people who have fields and lists in place of flags."""

import re
from collections.abc import Iterable

from geocat.common.messages import marked, tr
from geocat.formats.options import LABELS

WITHOUT_FLAGS = {
    "{name}: --{flag} is for tables, and this is {format}": marked(
        "{name}: “Time zone” and “Order of coordinates” are only for tables, and this is "
        "{format}; clear them"
    ),
    "a magnitude of 0 was taken for none (line {lines}); --zero-magnitude value keeps it": marked(
        "a magnitude of 0 was taken for none (line {lines}); to keep it, set “Zero magnitude”"
    ),
    (
        "QuakeML has depths in metres, and these are all under 700; if they are km, say "
        "--depth-unit km"
    ): marked(
        "QuakeML has depths in metres, and these are all under 700; if they are km, set “Unit"
        " of depth”"
    ),
    "--date-format {given!r}: {cause}; write it like %d.%m.%y or DD.MM.YY": marked(
        "“Date pattern” {given!r}: {cause}; write it like DD.MM.YY"
    ),
    "--date-format {given!r}: it gives one part twice": marked(
        "“Date pattern” {given!r}: it gives one part twice"
    ),
    (
        "its values suggest these flags (check the order of the coordinates, and name the "
        "magnitude's scale if you know it): {flags}"
    ): marked("say what the columns mean: accept the suggestions, or choose from the lists"),
    "the values suggest {flags}": marked(
        "say what the columns mean: accept the suggestions, or choose from the lists"
    ),
    (
        "name a column with --column HEADING=MEANING, or all in order with --columns; the "
        "meanings are a scale such as Kp or Mw, and {meanings}"
    ): marked("a catalogue needs a column of dates, and coordinates or a magnitude"),
    "name it with --column HEADING={lacking}": marked("choose it from the list above its column"),
    "no magnitude column; name one with --column HEADING=SCALE": marked(
        "there is no column of magnitudes; if the file has one, choose its scale from the "
        "list above it"
    ),
    "{guesses}, but was not used; if so, say {flags}": marked(
        "{guesses}, but was not used; if so, accept the suggestion"
    ),
    (
        "{title!r} (column {number}) gives another {word}, and nothing tells which is right; "
        "name the right one, as in {flag}"
    ): marked(
        "{title!r} (column {number}) gives another {word}, and nothing tells which is right; "
        "keep one of the two only as text"
    ),
    (
        "{other} gives another time, and nothing tells which is the origin time in UTC; set "
        "the wrong one aside: to keep {best}, say {keep}"
    ): marked(
        "{other} gives another time than {best}, and nothing tells which is the origin time "
        "in UTC; keep the wrong one only as text"
    ),
    "the moment has no unit; say --moment-unit Nm or --moment-unit dyncm": marked(
        "the moment has no unit; set “Unit of moment”"
    ),
    (
        "0 looks like a mark for 'no value' here; say --zero-magnitude missing or "
        "--zero-magnitude value"
    ): marked("0 looks like a mark for 'no value' here; set “Zero magnitude”"),
    "if it means 'no value', say --zero-magnitude missing": marked(
        "if it means 'no value', set “Zero magnitude”"
    ),
    "{told}; if they are Excel's minus, say --brackets minus": marked(
        "{told}; if they are Excel's minus, set “Numbers in brackets”"
    ),
    "{title!r} was taken as UTC; if it is not, give --timezone": marked(
        "{title!r} was taken as UTC; if it is not, set “Time zone”"
    ),
    "+3 or --timezone Asia/Almaty": marked("+3 or Asia/Almaty"),
    "the heading says that this is local time; give its zone, as in --timezone {example}": marked(
        "the heading says that this is local time; set “Time zone”, such as {example}"
    ),
    "latitude and longitude look swapped; say --axes swapped or --axes as-named": marked(
        "latitude and longitude look swapped; set “Order of coordinates”"
    ),
    "the depths look like metres; say --depth-unit m or --depth-unit km": marked(
        "the depths look like metres; set “Unit of depth”"
    ),
    'say --date-format "%y" if these are the last hundred years, or write them in full': marked(
        "if these are the last hundred years, set “Date pattern” to YY; else write them in full"
    ),
    "{cause} in the pattern of --date-format": marked("{cause} under “Date pattern”"),
    'if this is {date}, say --date-format "{likeliest}"; else give your pattern': marked(
        "if this is {date}, set “Date pattern” to {likeliest}; else give your own"
    ),
    (
        "the column does not show whether the day or the month comes first; say which with "
        "--date-order dmy or --date-order mdy"
    ): marked(
        "the column does not show whether the day or the month comes first; set “Day and month”"
    ),
    "read as {guess}; if letters look wrong, use --encoding": marked(
        "read as {guess}; if letters look wrong, set “Encoding”"
    ),
    "{name}: the Shapefile's {extension} file is missing": marked(
        "{name}: a Shapefile is several files; pack them all into one ZIP archive, and send that"
    ),
    (
        "{file}: looks like a corrected copy of source {number} ({name}), so nothing was "
        "imported; use --replace {number}, or --update if it is a later download with the "
        "same ids, or --as-new to keep both"
    ): marked(
        "{file}: looks like a corrected copy of source {number}, so nothing was imported; "
        "choose whether to replace that, update its events, or keep both"
    ),
    "--replace takes one file or sheet, and none is named like {name}": marked(
        "a source is replaced by one sheet, and this file has several; choose one"
    ),
    (
        "{name}: --update finds events by agency and id, and this file has no ids; name their"
        " column with --column, or use --replace"
    ): marked(
        "{name}: an update finds events by agency and id, and this file has no ids; say which"
        " column has them, or replace the earlier import instead"
    ),
    (
        "{name}, lines {lines}: the id {source_id} is given more than once, so --update "
        "cannot tell which is the latest"
    ): marked(
        "{name}, lines {lines}: the id {source_id} is given more than once, so an update "
        "cannot tell which is the latest"
    ),
    (
        "{name}: the stored events with the ids {ids} have another time and place, so its ids"
        " seem to be row numbers or another list's, and nothing was imported; use --replace, "
        "or import it without --update"
    ): marked(
        "{name}: the stored events with the ids {ids} have another time and place, so its ids"
        " seem to be row numbers or another list's; replace the earlier import, or add the "
        "events as new"
    ),
    "`geocat review` lists it until it is undone": marked("Review lists it until it is undone"),
    "the earlier import was read with {old}, and this file without it": marked(
        "the earlier import was read with “{label}” as {was}, and this file without it"
    ),
    "the earlier import was read with {old}, and this file with {new}": marked(
        "the earlier import was read with “{label}” as {was}, and this file with {now}"
    ),
    "there is no source {source_id}; `geocat sources list` shows the ids": marked(
        "import {source_id} has been removed meanwhile"
    ),
}


def options_named_in(texts: Iterable[str]) -> list[str]:
    """
    >>> options_named_in(["the depths look like metres; set “Unit of depth”"])
    ['depth_unit']
    """
    quoted = set(re.findall("[“«]([^“«”»]+)[”»]", "\n".join(texts)))
    return [option for option, label in LABELS.items() if tr(label) in quoted]
