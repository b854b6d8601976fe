// Behaviour that every page shares. Listeners sit on the document, so they also serve what htmx swaps in.
"use strict";
(() => {
  const on = (type, selector, handle) =>
    document.addEventListener(type, (event) => {
      const element = event.target.closest?.(selector);
      if (element) handle(element, event);
    });

  // Failed requests

  const pageAlert = document.getElementById("page-alert");

  function showAlert(text, { offerLogin = false, untilConnected = false } = {}) {
    pageAlert.querySelector("span").textContent = text;
    pageAlert.querySelector("a").hidden = !offerLogin;
    pageAlert.toggleAttribute("data-until-connected", untilConnected);
    pageAlert.hidden = false;
  }

  for (const type of ["htmx:sendError", "htmx:timeout"]) {
    document.addEventListener(type, () => showAlert(pageAlert.dataset.offline, { untilConnected: true }));
  }

  document.addEventListener("htmx:responseError", ({ detail: { xhr } }) => {
    const inWords = xhr.getResponseHeader("Content-Type")?.startsWith("text/plain");
    showAlert(inWords ? xhr.responseText : pageAlert.dataset.failed.replace("{status}", xhr.status), {
      offerLogin: xhr.status === 401,
    });
  });

  // A poll that succeeds in the background must not hide why a form was refused.
  document.addEventListener("htmx:beforeOnLoad", ({ detail: { xhr, requestConfig } }) => {
    if (xhr.status < 400 && (requestConfig.verb !== "get" || "untilConnected" in pageAlert.dataset)) {
      pageAlert.hidden = true;
    }
  });
  on("click", "#page-alert button", () => (pageAlert.hidden = true));

  // Logging in again in another tab changes the token, and the cookie has the new one.
  const latestToken = () => document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1];

  on("submit", "form[method=post]", ({ elements: { csrfmiddlewaretoken: box } }) => {
    if (box) box.value = latestToken() ?? box.value;
  });

  document.addEventListener("htmx:configRequest", ({ detail }) => {
    if (detail.verb === "get") return;
    const token = latestToken();
    if (token) delete detail.parameters.csrfmiddlewaretoken;
    detail.headers["X-CSRFToken"] = token ?? document.body.dataset.csrfToken;
  });

  // Someone who types is not idle. If their login has ended, they hear of it before they send anything.

  const ACTIVITY_MS = 60_000;
  let reportedAt = Date.now();

  for (const type of ["input", "pointerdown"]) {
    document.addEventListener(type, async () => {
      if (!document.body.dataset.csrfToken || !navigator.onLine || Date.now() - reportedAt < ACTIVITY_MS) return;
      reportedAt = Date.now();
      const headers = { "X-CSRFToken": latestToken() ?? document.body.dataset.csrfToken };
      const reply = await fetch("/login/active/", { method: "POST", headers }).catch(() => null);
      if (reply?.status === 401) showAlert(await reply.text(), { offerLogin: true });
    });
  }

  // Forms

  document.querySelector("form[data-send-at-once]")?.submit();

  const DOUBLE_TAP_MS = 2000;

  on("submit", "form[method=post]", (form, event) => {
    if (event.defaultPrevented) return;
    const question = event.submitter?.dataset.confirm ?? form.dataset.confirm;
    if (form.classList.contains("sending") || (question && !confirm(question))) return event.preventDefault();
    form.classList.add("sending");
    setTimeout(() => form.classList.remove("sending"), DOUBLE_TAP_MS);
  });

  on("click", "[data-print]", () => print());

  on("click", "[data-copy]", async (button) => {
    const source = document.querySelector(button.dataset.copy);
    getSelection().selectAllChildren(source);
    // Browsers offer the clipboard only over HTTPS; elsewhere the selected text is ready to copy by hand.
    await navigator.clipboard?.writeText(source.textContent.trim()).then(() => (button.textContent = document.body.dataset.copied), () => {});
  });

  const localZone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  for (const select of document.querySelectorAll("select[data-local-zone]")) {
    if ([...select.options].some(({ value }) => value === localZone)) select.value = localZone;
  }

  // Quantities

  const boxOf = (element) => element.closest(".quantity").querySelector("input[type=text]");
  const markOwnUnit = (box) =>
    box.closest(".quantity").classList.toggle("own-unit", /\d\s*[a-zµ°"]/i.test(box.value.replace(/e[+-]?\d/i, "")));

  on("pointerdown", ".quantity button", (_, event) => event.preventDefault());

  on("click", ".quantity .sign", (button) => {
    const box = boxOf(button);
    box.value = /^\s*[-−]/.test(box.value) ? box.value.replace(/^\s*[-−]/, "") : "-" + box.value.trim();
    box.dispatchEvent(new Event("input", { bubbles: true }));
    box.focus();
  });

  on("click", ".quantity .unit", (button) => {
    const box = boxOf(button);
    box.inputMode = box.inputMode === "decimal" ? "text" : "decimal";
    box.blur();
    box.focus();
  });

  // A figure that could mean two numbers: the button puts in the one that was meant.
  on("click", ".readings-offered button", (button) => {
    const field = button.closest(".field");
    const box = field.querySelector("input[type=text]");
    const typed = new RegExp(`(?<!\\d)${button.dataset.typed.replace(/[.+]/g, "\\$&")}(?!\\d)`);
    box.value = box.value.replace(typed, button.value);
    box.dispatchEvent(new Event("input", { bubbles: true }));
    field.querySelectorAll("[aria-invalid]").forEach((each) => each.removeAttribute("aria-invalid"));
    field.querySelectorAll(".errorlist, .readings-offered").forEach((each) => each.remove());
    box.focus();
  });

  on("input", ".quantity input", (box) => {
    const [size, angle] = box.closest(".vector")?.querySelectorAll("input[type=text]") ?? [];
    const parts = box === size && box.value.match(/^([^@∠]+)[@∠](.*)$/);
    if (parts) {
      [size.value, angle.value] = [parts[1].trim(), parts[2].trim()];
      angle.focus();
    }
    markOwnUnit(box);
  });

  // New content

  function labelCells(table) {
    const headings = [...(table.tHead?.rows[0].cells ?? [])];
    for (const cell of table.querySelectorAll("tbody td:not([data-label], [colspan])")) {
      const heading = headings[cell.cellIndex];
      if (heading?.textContent.trim() && !heading.querySelector(".visually-hidden")) {
        cell.dataset.label = heading.textContent.trim();
      }
    }
  }

  // A table that scrolls must be reachable by keyboard.
  const scrolling = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      if (!target.isConnected) scrolling.unobserve(target);
      else if (target.scrollWidth > target.clientWidth) target.tabIndex = 0;
    }
  });

  document.addEventListener("htmx:load", ({ target }) => {
    document.querySelectorAll("table.stacked").forEach(labelCells);
    document.querySelectorAll(".table-wrap").forEach((wrap) => scrolling.observe(wrap));
    document.querySelectorAll(".quantity input[type=text]").forEach(markOwnUnit);
    const refused = target.querySelectorAll("[aria-invalid=true]");
    for (const field of refused) {
      for (let fold = field.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
    }
    target.querySelector("[aria-invalid=true]:not(fieldset)")?.focus();
  });
})();
