"use strict";

// Shows only the fields that go with a choice. The server ignores the others by the same rule.
document.addEventListener("change", ({ target }) => {
  for (const part of document.querySelectorAll("[data-switch]")) {
    if (part.dataset.switch === target.name) part.hidden = !part.dataset.values.split(" ").includes(target.value);
  }
});

// An answer must not pass for that of figures typed since.
document.addEventListener("input", ({ target }) => {
  if (target.closest("#inputs")) document.getElementById("result").classList.add("stale");
});

document.addEventListener("htmx:afterSettle", ({ detail }) => {
  if (detail.target.id !== "calculator") return;
  const refusal = document.querySelector("#inputs :is([aria-invalid=true], [data-refusal])");
  const next = refusal ?? document.getElementById(document.getElementById("calculator").dataset.show);
  if (!next) return;
  for (let fold = next.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  const isRow = next.matches(".item");
  next.scrollIntoView({ block: refusal ? "center" : isRow || next.id === "save" ? "nearest" : "start" });
  (isRow ? next.querySelector("input[type=text], select") : next).focus({ preventScroll: true });
});
