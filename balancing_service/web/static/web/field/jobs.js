// A job on the phone: the server's `pack`, the `premises` that it was packed under, and the changes `waiting` to be
// sent. A stored run is never rewritten: an edit is one more change, so the archive keeps the old values.
import { changeJob, write } from "./store.js";

// Browsers offer randomUUID only over HTTPS.
export function newKey() {
  const hex = [...crypto.getRandomValues(new Uint8Array(16))]
    .map((byte) => byte.toString(16).padStart(2, "0"))
    .join("");
  return hex.replace(/(.{8})(.{4}).(.{3}).(.{3})/, "$1-$2-4$3-8$4-");
}

const now = (user) => new Date(Date.now() + user.clockBehindMs).toISOString();
const newChange = (user, type, values, more) => ({ key: newKey(), at: now(user), type, values, ...more });
const measurementOf = ({ kind, weights, readings, speed_rpm = null, notes }) => ({
  kind,
  weights,
  readings,
  speed_rpm,
  notes,
});

export const countWaiting = (jobs) => jobs.flatMap((job) => job.waiting).filter((each) => each.type !== "start").length;

// The job as it will be once everything is sent.
export function asItStands({ pack, waiting }) {
  const job = { ...pack, runs: pack.runs.map((run) => ({ ...run })) };
  for (const { type, key, at, values, run, rotation } of waiting) {
    if (type === "run") job.runs.push({ ...values, id: key, measured_at: at, voided: false, waits: true });
    if (type === "correction") Object.assign(job.runs.find(({ id }) => id === run) ?? {}, values, { waits: true });
    if (type === "setup") Object.assign(job, { setup: { ...job.setup, ...values }, rotation });
    if (type !== "photo") job.advice = null;
  }
  for (const [index, run] of job.runs.entries()) run.number = index + 1;
  if (job.plan) job.started_at = job.runs[0]?.measured_at;
  return { ...job, counted: job.runs.filter((run) => !run.voided) };
}

export const hasDraft = (job) => job.draft?.count === asItStands(job).runs.length;

// The weights in a half-typed run were for other advice. What was read still holds.
export function outdateDraft(job) {
  if (job.draft) Object.assign(job.draft, { step: null, planes: null });
}

export function saveDraft(user, id, draft) {
  // A box that loses the focus reports its change after the run is saved.
  const keep = (job) => draft.count === asItStands(job).runs.length && Object.assign(job, { draft });
  return changeJob(user, id, keep, { quietly: true });
}

export async function startJob(user, pack, details) {
  const values = { ...details, rotor: pack.rotor.id, machine: pack.machine.id };
  const start = newChange(user, "start", values, { rotation: pack.rotation });
  const job = { id: start.key, session: null, premises: pack.premises, waiting: [start] };
  await write((records) =>
    records.put([user.id, "job", job.id], { ...job, pack: { ...pack, details, started_at: start.at } }),
  );
  return job.id;
}

export function changeSetup(user, id, values, rotation) {
  return changeJob(user, id, (job) => {
    const refused = job.waiting.find(({ key, type }) => key === job.stop?.key && ["start", "setup"].includes(type));
    if (refused) {
      Object.assign(refused, { values: { ...refused.values, ...values }, rotation });
      job.pack = { ...job.pack, setup: { ...job.pack.setup, ...values }, rotation };
      job.stop = null;
    } else {
      job.waiting.push(newChange(user, "setup", values, { rotation }));
    }
    outdateDraft(job);
  });
}

// Gives a planned job its set-up. `pack` has what follows from that.
export function pickUp(user, id, pack, details) {
  return changeJob(user, id, (job) => {
    const { setup, details: planned, plan } = job.pack;
    const { decision_rule, verification_required } = setup;
    job.waiting.push(newChange(user, "setup", details, { rotation: pack.rotation }));
    job.pack = {
      ...job.pack,
      ...pack,
      setup: { ...setup, ...pack.setup, decision_rule, verification_required },
      details: { ...planned, ...details },
      plan: { ...plan, to_set_up: null },
    };
  });
}

export function addRun(user, id, run, more) {
  return changeJob(user, id, (job) => {
    job.waiting.push(newChange(user, "run", run, more));
    job.draft = null;
  });
}

// `edits` are pairs of a run's number and its new values.
export function correctRuns(user, id, edits, reason) {
  return changeJob(user, id, (job) => {
    const { runs } = asItStands(job);
    for (const [number, changes] of edits) {
      const run = { ...runs[number - 1], ...changes };
      const own = job.waiting.filter((each) => each.key === run.id || each.run === run.id);
      const refused = job.stop?.kind === "refused" && own.find((each) => each.key === job.stop.key);
      // The server has kept nothing of what it refused, so that is replaced.
      if (refused)
        Object.assign(job, {
          stop: null,
          waiting: job.waiting.filter((each) => !own.includes(each) || each.type === "run"),
        });
      if (refused?.type !== "run") {
        const values = { ...measurementOf(run), voided: run.voided, reason };
        job.waiting.push(newChange(user, "correction", values, { run: run.id }));
      } else if (run.voided) job.waiting = job.waiting.filter((each) => each !== refused);
      else refused.values = measurementOf(run);
    }
    outdateDraft(job);
  });
}

export async function addPhoto(user, id, file, caption = "") {
  const bytes = await file.arrayBuffer();
  const at = new Date(Math.min(file.lastModified || Infinity, Date.now()) + user.clockBehindMs).toISOString();
  const change = newChange(user, "photo", { name: file.name, type: file.type, caption }, { at });
  await changeJob(user, id, (job, records) => {
    records.put([user.id, "photo", change.key], bytes);
    job.waiting.push(change);
  });
}

// What the user may decide about a job that the server has stopped.

export function sendAgain(user, id) {
  return changeJob(user, id, (job) => {
    const { premises, pack } = job.stop ?? {};
    const isHalfTyped = hasDraft(job);
    Object.assign(job, {
      premises: premises ?? job.premises,
      pack: pack ? { ...pack, advice: null } : job.pack,
      stop: null,
    });
    job.draft = isHalfTyped ? { ...job.draft, count: asItStands(job).runs.length } : null;
    outdateDraft(job);
  });
}

// A new job with the runs that the phone knew, and those that wait. The other job stays as it is.
export function sendApart(user, id, noteFor) {
  return changeJob(user, id, (job, records) => {
    const { pack } = job;
    records.delete([user.id, "job", job.id]);
    const copies = new Map();
    const isCorrected = (run) => job.waiting.some((each) => each.run === run.id);
    for (const [index, run] of pack.runs.entries()) {
      if (run.voided && !isCorrected(run)) continue;
      const notes = `${run.notes} ${noteFor(index + 1)}`.trim();
      copies.set(run.id, newChange(user, "run", { ...measurementOf(run), notes }, { at: run.measured_at }));
    }
    const values = { ...pack.details, rotor: pack.rotor.id, machine: pack.machine.id };
    const at = asItStands(job).started_at ?? now(user);
    const start = newChange(user, "start", values, { rotation: pack.rotation, at });
    const waiting = job.waiting.map((each) =>
      copies.has(each.run) ? { ...each, run: copies.get(each.run).key } : each,
    );
    Object.assign(job, {
      id: start.key,
      session: null,
      pack: { ...pack, runs: [], is_open: true, plan: null, started_at: at },
      premises: { rotor: (job.stop?.premises ?? job.premises).rotor },
      waiting: [start, ...copies.values(), ...waiting],
      stop: null,
    });
    return job.id;
  });
}

// Deletes one waiting photo; or without a `key`, all else that waits. A job that the server never had goes whole.
export function discard(user, id, key) {
  return write(async (records) => {
    const job = await records.get([user.id, "job", id]);
    const stays = (each) => (key ? each.key !== key : job.session && each.type === "photo");
    for (const each of job.waiting.filter((change) => !stays(change))) records.delete([user.id, "photo", each.key]);
    const waiting = job.waiting.filter(stays);
    if (!key && !waiting.length) return records.delete([user.id, "job", id]);
    const stop = waiting.some((each) => each.key === job.stop?.key) ? job.stop : null;
    return records.put([user.id, "job", id], { ...job, stop, waiting });
  });
}
