// Taking machines and jobs along, and keeping them fresh while there is signal.
import { hasDraft, outdateDraft } from "./jobs.js";
import { ask } from "./server.js";
import { isJob, jobsOf, machinesOf, write } from "./store.js";

const UNUSED_MS = 30 * 24 * 3600 * 1000;

export const isSame = (one, other) => JSON.stringify(one) === JSON.stringify(other);

// Work that waits, or is half typed, keeps the job that it was done on: sending it will show what has changed.
async function keep(records, user, pack, { isOnScreen = false } = {}) {
  const job = (await records.all(user.id, "job")).find(isJob(pack.id)) ?? {
    id: pack.id,
    session: pack.id,
    waiting: [],
  };
  const isUnchanged =
    isSame(job.premises, pack.premises) &&
    job.pack.is_open === pack.is_open &&
    isSame(job.pack.plan ?? null, pack.plan);
  // A repack must not swap the weights that someone is fitting for an equally good set.
  if (job.waiting.length || (!isOnScreen && job.pack && (isUnchanged || hasDraft(job)))) return;
  if (!isUnchanged) outdateDraft(job);
  const usedAt = isOnScreen || !job.usedAt ? Date.now() : job.usedAt;
  records.put([user.id, "job", job.id], { ...job, pack, premises: pack.premises, usedAt });
}

export const keepJob = (user, pack, options) => write((records) => keep(records, user, pack, options));

export async function takeAlong(user, id, { ifStillTaken = false } = {}) {
  const { jobs, ...machine } = await ask(`/field/machines/${id}/`);
  await write(async (records) => {
    if (ifStillTaken && !(await records.get([user.id, "machine", id]))) return;
    records.put([user.id, "machine", id], { ...machine, takenAt: Date.now() });
    for (const pack of jobs) await keep(records, user, pack);
  });
  return jobs.map((pack) => pack.id);
}

async function forgetJobs(records, user, isMeant) {
  for (const job of await records.all(user.id, "job")) {
    if (isMeant(job) && !job.waiting.length) records.delete([user.id, "job", job.id]);
  }
}

export function leaveBehind(user, id) {
  return write((records) => {
    records.delete([user.id, "machine", id]);
    return forgetJobs(records, user, (job) => job.pack.machine.id === id);
  });
}

const unlessGone = (asking) => asking.catch((error) => (error.message === "gone" ? null : Promise.reject(error)));

export async function refresh(user) {
  const fresh = [];
  for (const { id } of await machinesOf(user)) {
    const jobs = await unlessGone(takeAlong(user, id, { ifStillTaken: true }));
    if (jobs) fresh.push(...jobs);
    else await leaveBehind(user, id);
  }
  for (const job of await jobsOf(user)) {
    if (job.waiting.length || fresh.includes(job.session) || hasDraft(job)) continue;
    const reply = Date.now() - job.usedAt > UNUSED_MS ? null : await unlessGone(ask(`/field/jobs/${job.session}/`));
    if (reply?.pack?.is_open) await keepJob(user, reply.pack);
    else await write((records) => forgetJobs(records, user, isJob(job.id)));
  }
}
