// A double click presses one button. Its first click may bring another under the pointer, such as
// Stop or Cancel, and the second must not press that.

/** @type {string | null | undefined} */
let pressed;

addEventListener(
  "click",
  (event) => {
    // Told by its label, since a button may be drawn anew between two clicks that are both meant.
    const label = event.target instanceof Element && event.target.closest("button")?.textContent;
    if (event.detail === 1) pressed = label || null;
    if (event.detail < 2 || !label || label === pressed) return;
    event.preventDefault();
    event.stopPropagation();
  },
  { capture: true },
);
