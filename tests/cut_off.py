"""Measuring what a page cuts off. Only the cells of an imported file may scroll, or end in "…"."""

_MEASURE = """() => {
  const root = [...document.querySelectorAll("dialog[open]")].at(-1) ?? document.body;
  const pen = document.createElement("canvas").getContext("2d");
  const found = [];
  for (const one of [root, ...root.querySelectorAll("*")]) {
    const box = one.getBoundingClientRect(), style = getComputedStyle(one);
    if (box.width < 3 || !one.checkVisibility() || one.closest(".leaflet-pane, svg")) continue;
    const tell = (what, text = one.innerText) => found.push(`${what}: ${text?.slice(0, 70)}`);
    if (one.matches("select, input:not([type=checkbox], [type=radio], [type=range])")) {
      const isList = one.matches("select");
      const text = isList ? one.selectedOptions[0]?.text : one.value || one.placeholder;
      const padding = parseFloat(style.paddingLeft) + parseFloat(style.paddingRight);
      const arrow = isList && style.appearance !== "none" ? 14 : 0;
      pen.font = `${style.fontWeight} ${style.fontSize} ${style.fontFamily}`;
      const room = one.clientWidth - padding - arrow;
      if (pen.measureText(text ?? "").width > room + 1) tell("text of a control", text);
    } else if (!one.matches(".leaflet-container, .table, .cells, pre, textarea, td[title]")) {
      const isWide = one.scrollWidth > one.clientWidth + 1;
      if (isWide && style.overflowX !== "visible") tell("too wide");
      const isTall = one.scrollHeight > one.clientHeight + 1;
      if (isTall && ["hidden", "clip"].includes(style.overflowY)) tell("too tall");
    } else if (one.matches(".table:not(.cells)") && one.scrollWidth > one.clientWidth + 1) {
      tell("a table's last columns");
    }
    if (box.right > innerWidth + 1 && !one.closest(".table, .cells, pre")) tell("off the page");
    const isAction = root !== document.body && one.matches("button.primary, button.danger");
    if (isAction && box.bottom > root.getBoundingClientRect().bottom) tell("below the dialog");
  }
  return found;
}"""


def cut_off(page):
    """In the topmost dialog, or else on the whole page."""
    return page.evaluate(_MEASURE)
