// Keeps trying to send while a page is open, and installs what lets the app open without signal.
import { hasWorkToSend, sendAll } from "./sending.js";
import { onChange } from "./store.js";

// A phone often has a network long before that reaches the server, so the event `online` is not enough.
const RETRY_MS = 3000;

export const connection = Object.assign(new EventTarget(), { state: "unknown" });

export async function connect() {
  connection.state = await sendAll();
  connection.dispatchEvent(new Event("change"));
  if (connection.state === "no_signal" && (await hasWorkToSend())) {
    const worker = await navigator.serviceWorker?.getRegistration();
    await worker?.sync?.register("send").catch(() => {});
  }
}

let isWatching = false;

export function keepSending() {
  if (isWatching) return;
  isWatching = true;
  const send = async () => (await hasWorkToSend()) && connect();
  onChange(send);
  addEventListener("online", send);
  document.addEventListener("visibilitychange", send);
  setInterval(send, RETRY_MS);
  send();
}

// Whether the app will open without signal. Browsers allow that only over HTTPS, and on localhost.
export async function install() {
  if (!navigator.serviceWorker) return false;
  const [address, type] =
    "SyncManager" in window ? ["/service-worker.js?module", "module"] : ["/service-worker.js", "classic"];
  const registering = navigator.serviceWorker.register(address, { type }).catch(() => null);
  // While its script is still on its way, a registration exists and has no worker yet.
  const known = await navigator.serviceWorker.getRegistration();
  const registration = known?.active ? known : ((await registering) ?? known);
  // An installed app may stay open for weeks, and a browser looks for a new version only when a page is loaded.
  if (registration?.active && location.pathname === "/field/") registration.update().catch(() => {});
  const installing = !registration?.active && (registration?.installing ?? registration?.waiting);
  while (installing && !["activated", "redundant"].includes(installing.state)) {
    await new Promise((resolve) => installing.addEventListener("statechange", resolve, { once: true }));
  }
  return Boolean(registration?.active);
}
