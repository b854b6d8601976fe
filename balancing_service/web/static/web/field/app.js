// The app: draws the screen that the address names, from what the phone keeps.
import { connect, connection, install, keepSending } from "./connection.js";
import { header, html } from "./elements.js";
import { asItStands } from "./jobs.js";
import { readAs, say } from "./reader.js";
import { editRun } from "./screens/edit_run.js";
import { home } from "./screens/home.js";
import { jobScreen } from "./screens/job.js";
import { editSetup, newJob } from "./screens/setup.js";
import { status } from "./status.js";
import { currentUser, isJob, jobsOf, machinesOf, onChange } from "./store.js";
import { refresh } from "./taking.js";

const main = document.querySelector("main");
let drawn = [];
let canReload = Boolean(navigator.serviceWorker);

function screenFor(user, machines, jobs) {
  const [, section, id, part, detail] = location.hash.split("/");
  const record = section === "jobs" && jobs.find(isJob(id));
  const machine = section === "machines" && machines.find((each) => each.id === id);
  const rotor = machine?.rotors?.find((each) => each.id === part);
  if (rotor) return [[null, () => newJob(user, machine, rotor)]];
  if (!record) {
    const place = section === "machines" ? { first: id } : { isAstray: Boolean(section) };
    return [[[machines, jobs], () => home(user, machines, jobs, place)]];
  }
  const job = asItStands(record);
  if (job.is_open && job.plan?.to_set_up && !job.runs.length)
    return [["planned", () => newJob(user, job.machine, job.plan.to_set_up, record)]];
  if (part === "setup") return [[null, () => editSetup(user, record, job)]];
  if (part === "runs" && job.runs[detail - 1]) return [[null, () => editRun(user, record, job, job.runs[detail - 1])]];
  return jobScreen(user, record, job, part === "steps" ? detail : undefined);
}

// A part is what it shows, as data, and how to draw it. It is drawn again only when that has changed, so that sending
// in the background never takes the keypad from someone who types.
function show(user, parts) {
  const next = parts.map(([data, draw], index) => {
    const shows = JSON.stringify([user?.mark, location.hash, data]);
    return drawn[index]?.shows === shows ? drawn[index] : { shows, element: html("div", {}, draw()) };
  });
  for (const { element } of drawn.filter((each) => !next.includes(each))) element.remove();
  for (const [index, { element }] of next.entries()) {
    if (!element.isConnected) main.insertBefore(element, main.children[index] ?? null);
  }
  drawn = next;
}

async function draw() {
  const user = await currentUser();
  document.documentElement.lang = readAs(user);
  document.title = `${say("on_this_phone")} · ${say("app_name")}`;
  for (const element of document.querySelectorAll("[data-says]")) element.textContent = say(element.dataset.says);
  if (!user) {
    const logIn = html("a.button.primary.large", { href: "/login/?next=/field/" }, say("log_in"));
    return show(user, [
      [null, () => [header(say("on_this_phone")), html("section.card", {}, html("p", {}, say("log_in_first")), logIn)]],
    ]);
  }
  const [machines, jobs] = await Promise.all([machinesOf(user), jobsOf(user)]);
  return show(user, [
    [[connection.state, jobs.map((job) => [job.waiting.length, job.stop?.key])], () => status(jobs)],
    [canReload, () => !canReload && html("p.notice.caution.small", {}, say("cannot_reload"))],
    ...screenFor(user, machines, jobs),
  ]);
}

let drawing = Promise.resolve();
const redraw = () => (drawing = drawing.then(draw, draw));

async function catchUp() {
  if (document.hidden) return;
  await connect();
  canReload = await install();
  await redraw();
  if (connection.state === "connected") await refresh(await currentUser()).catch(() => {});
}

// The words must be loaded. The app takes the place of whatever the page shows.
export async function openApp() {
  main.replaceChildren();
  main.className = "narrow field-app";
  onChange(redraw);
  connection.addEventListener("change", redraw);
  addEventListener("hashchange", () => redraw().then(() => scrollTo(0, 0)));
  addEventListener("offline", connect);
  addEventListener("online", catchUp);
  document.addEventListener("visibilitychange", catchUp);
  addEventListener("unhandledrejection", ({ reason }) => reason instanceof DOMException && alert(say("cannot_store")));
  addEventListener("beforeunload", (event) => !canReload && connection.state === "no_signal" && event.preventDefault());
  await redraw();
  scrollTo(0, 0);
  keepSending();
  navigator.storage?.persist?.();
  await catchUp();
}
