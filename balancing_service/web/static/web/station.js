// A batch's station, for a keyboard or a barcode scanner, which types a code and presses Enter.
"use strict";
(() => {
  const screen = () => document.getElementById("job");
  const serialBox = () => document.getElementById("id_serial_number");
  const isEmpty = (box) => !box.value.trim();
  const readingsOf = (part) => [...part.querySelectorAll(".readings input[type=text]")];

  const shownBoxes = () => [...screen().querySelectorAll("form input[type=text]")].filter((box) => box.offsetParent);

  function focus(box, options) {
    box?.focus(options);
    box?.select?.();
  }

  // Enter

  function enter(box) {
    if (isEmpty(box) && (box === serialBox() || box.closest(".readings"))) return;
    if (box === serialBox()) return enterSerial(box);
    const boxes = readingsOf(box.form);
    // The code was scanned twice. A short number may well be the reading.
    if (box === boxes[0] && box.value === serialBox()?.value && !/^\d{1,2}$/.test(box.value)) {
      box.value = "";
      return;
    }
    // A run that comes before this one may be left out as a whole.
    const isLeftOut = (each) => boxes.indexOf(each) < boxes.indexOf(box) && readingsOf(each.closest(".readings")).every(isEmpty);
    const open = boxes.filter((each) => each !== box && isEmpty(each) && !isLeftOut(each));
    const next = open.find((each) => boxes.indexOf(each) > boxes.indexOf(box)) ?? open[0];
    if (next) return focus(next);
    if (serialBox() && isEmpty(serialBox())) return focus(serialBox());
    box.form.requestSubmit();
  }

  // Readings that are typed already would be lost with the look-up. The server checks the number when they are sent.
  function enterSerial(box) {
    const boxes = readingsOf(box.form);
    if (boxes.every(isEmpty)) document.getElementById("look-up").click();
    else focus(boxes.find(isEmpty) ?? boxes.at(-1));
  }

  // An answer about one serial number must not pass to the next.
  document.addEventListener("input", ({ target }) => {
    if (target !== serialBox()) return;
    target.form.querySelector("#id_known_as").value = "";
    target.form.querySelector("[data-answered]")?.remove();
  });

  // Keys that come while the server is asked are kept. They are typed into the next screen only if that is the usual
  // one. After a failure, a question or a refusal they are dropped, with the rest of their burst.

  const BURST_MS = 400;
  let kept = null;
  let deafUntil = 0;

  function type(key) {
    const box = document.activeElement;
    if (!box.matches("#job input[type=text]")) return;
    if (key === "Enter") return enter(box);
    if (key === "Tab") return focus(shownBoxes()[shownBoxes().indexOf(box) + 1]);
    const start = key === "Backspace" && box.selectionStart === box.selectionEnd ? box.selectionStart - 1 : box.selectionStart;
    box.setRangeText(key === "Backspace" ? "" : key, Math.max(start, 0), box.selectionEnd, "end");
    box.dispatchEvent(new Event("input", { bubbles: true }));
  }

  function release(isExpected) {
    const keys = kept ?? [];
    kept = null;
    if (!isExpected && keys.length) deafUntil = performance.now() + BURST_MS;
    for (const key of isExpected ? keys : []) {
      if (kept) kept.push(key);
      else type(key);
    }
  }

  // Not while a run is on its way: its answer has to be seen.
  function putAside() {
    if (kept && !("waiting" in screen().dataset)) return;
    deafUntil = 0;
    screen().querySelector("[data-escape]")?.click();
  }

  document.addEventListener("keydown", (event) => {
    const { key, target } = event;
    if (key === "Escape") return putAside();
    const isTyped = (key.length === 1 || key === "Enter" || key === "Backspace") && !(event.metaKey || (event.ctrlKey && !event.altKey));
    // Without its tabs, what is kept would land in the wrong boxes. A long wait must not trap the keyboard.
    if (!isTyped && !(key === "Tab" && !event.shiftKey && kept && (kept.length || !("waiting" in screen().dataset)))) return;
    if (kept) kept.push(key);
    else if (performance.now() < deafUntil) deafUntil = performance.now() + BURST_MS;
    else if (key === "Enter" && target.matches("#job input[type=text]")) enter(target);
    else return;
    event.preventDefault();
    event.stopPropagation();
  }, true);

  document.addEventListener("htmx:beforeSend", ({ target }) => {
    if (target.closest("#job")) kept ??= [];
  });
  for (const failure of ["htmx:sendError", "htmx:timeout", "htmx:responseError"]) {
    document.addEventListener(failure, () => "waiting" in screen().dataset || release(false));
  }

  // A form that comes filled in is sent by one Enter. Someone who looks at the rotor, and goes on with the next one,
  // would type over the very reading in question. So the focus stops before the box, where keys do nothing.
  function stopBefore(part) {
    const hint = screen().querySelector("[data-tab-hint]");
    hint.hidden = false;
    part.append(hint);
    part.tabIndex = -1;
    part.focus();
  }

  let shown = null;

  function arrive() {
    if (shown === screen()) return;
    shown = screen();
    if ("waiting" in shown.dataset) {
      kept ??= [];
      return;
    }
    const refused = shown.querySelector("input[aria-invalid=true], fieldset[aria-invalid=true] input");
    const typed = readingsOf(shown).find((box) => !isEmpty(box));
    const question = shown.querySelector("#question");
    if (refused || typed) {
      stopBefore(question ?? (refused ?? typed).closest(".field, fieldset"));
    } else {
      const asksSerial = serialBox() && (isEmpty(serialBox()) || question);
      const unanswered = shown.querySelector("fieldset:not(:has(:checked)) input[type=radio][required]");
      const vectors = shownBoxes().filter((box) => box.closest(".vector") && !box.closest("details:not([open])"));
      // The verdict and the weights stand above the boxes, and are to be read first.
      scrollTo(0, 0);
      focus(asksSerial ? serialBox() : (unanswered ?? vectors.find(isEmpty) ?? vectors[0]), { preventScroll: true });
    }
    release("expected" in shown.dataset);
  }

  document.addEventListener("htmx:load", ({ target }) => target.contains(screen()) && arrive());
  // htmx announces the first screen late enough for a scan to lose its first characters.
  if (serialBox()) arrive();
})();
