// A form with a [data-passkey] part asks the browser for a passkey when it is sent, and sends the answer along.
const toBytes = (text) => Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (c) => c.charCodeAt(0));

const toText = (bytes) =>
  btoa(String.fromCharCode(...new Uint8Array(bytes)))
    .replaceAll("+", "-")
    .replaceAll("/", "_")
    .replaceAll("=", "");

// Browsers offer passkeys only over HTTPS or on localhost, and never to a bare IP address.
const isPossible = "PublicKeyCredential" in window && !/^[\d.]+$|:/.test(location.hostname);

async function optionsFrom(address, form) {
  const headers = { "X-CSRFToken": form.elements.csrfmiddlewaretoken.value };
  const reply = await fetch(address, { method: "POST", headers, redirect: "manual" });
  if (reply.type === "opaqueredirect") return null;
  const { publicKey } = await reply.json();
  publicKey.challenge = toBytes(publicKey.challenge);
  for (const each of [publicKey.user ?? [], publicKey.allowCredentials ?? [], publicKey.excludeCredentials ?? []].flat()) {
    each.id = toBytes(each.id);
  }
  return { publicKey };
}

async function answerTo(options) {
  const { id, type, response } = await navigator.credentials[options.publicKey.user ? "create" : "get"](options);
  const names = ["clientDataJSON", "attestationObject", "authenticatorData", "signature", "userHandle"];
  const parts = names.filter((name) => response[name]).map((name) => [name, toText(response[name])]);
  return JSON.stringify({ id, rawId: id, type, response: Object.fromEntries(parts) });
}

async function ask(form, part) {
  const alert = part.querySelector("[data-passkey-failed]");
  alert.hidden = true;
  part.ariaBusy = "true";
  try {
    // Without options the login has ended. The form still goes, and the server holds it.
    const options = await optionsFrom(part.dataset.passkey, form);
    form.querySelector("input[type=hidden][name$=passkey]").value = options ? await answerTo(options) : "";
    form.submit();
  } catch {
    alert.hidden = !isPossible;
  } finally {
    part.ariaBusy = null;
    form.classList.remove("sending");
  }
}

// On the window, so that the page's own checks come first.
addEventListener("submit", (event) => {
  const form = event.target;
  const part = form.querySelector("[data-passkey]");
  const means = form.querySelector("input[name$=_means]:checked")?.value ?? "passkey";
  if (!part || means !== "passkey" || event.defaultPrevented) return;
  event.preventDefault();
  if (!part.ariaBusy) ask(form, part);
});

for (const note of document.querySelectorAll("[data-passkey-impossible]")) note.hidden = isPossible;
for (const offer of document.querySelectorAll("[data-needs-passkeys]")) offer.hidden = !isPossible;
