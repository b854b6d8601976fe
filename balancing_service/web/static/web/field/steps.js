// Which run comes next, and what comes off and goes on before it.
import { add, total } from "./advice/complex.js";
import { Measurements, vectorOf } from "./advice/measurements.js";
import { hasSlidingWeights, nextStep, restIn } from "./advice/next_step.js";
import { fact } from "./advice/rules.js";

export const senseOf = (job) => job.setup.weight_angles ?? "against_rotation";
const spins = (job) => job.counted.filter((run) => ["initial", "trial", "check"].includes(run.kind));
const has = (job, kind) => job.counted.some((run) => run.kind === kind);

export const isSameWeight = (one, other) =>
  ["plane", "mass_g", "angle_deg", "action", "radius_mm"].every(
    (name) => (one[name] ?? null) === (other[name] ?? null),
  );

// The runs must stay in view even if they no longer fit the rotor, as after a plane was renamed.
function ownAdvice(job) {
  try {
    const own = nextStep(job.model, job.setup, job.counted);
    if (own.weights.every((each) => Number.isFinite(each.mass_g + each.angle_deg))) return own;
  } catch (error) {
    console.warn(error);
  }
  return { code: "review", weights: [], warnings: [], says: fact("cannot_calculate") };
}

// The server's own advice while nothing has been added to it, and otherwise the phone's. Only the server passes.
export function adviceFor(job) {
  const own = ownAdvice(job);
  const served = job.advice;
  // Sliding weights cannot be trimmed by adding more, and only the job's own page says how to move them.
  if (!served || (hasSlidingWeights(job.model) && ["trim", "rotor_data", "verification_run"].includes(served.code)))
    return own;
  const outlook = own.outlook?.looks === "within" ? { ...own.outlook, looks: "doubtful" } : own.outlook;
  if (served.code !== "done") return { ...own, ...served, outlook };
  return {
    ...served,
    says: own.code === "done" ? own.says : fact("secure_weights"),
    outlook: { ...own.outlook, looks: "within" },
  };
}

// The runs that can be recorded without advice, by the names that the job's own page gives them.
export function plainSteps(job) {
  const { method } = job.setup;
  const trials = job.model.planes.map((plane, index) => ({
    name: `trial-${index + 1}`,
    kind: "trial",
    plane: plane.name,
  }));
  const plain = (kind) => ({ name: kind, kind });
  return [
    !(has(job, "check") && has(job, "initial")) && plain("initial"),
    ...(method !== "machine" && has(job, "initial") ? trials : []),
    plain("check"),
    has(job, "check") && plain("verification"),
    method !== "amplitude_only" && !job.setup.tooling_index && plain("runout"),
  ].filter(Boolean);
}

// For a job that the phone cannot calculate.
function likelyName(job) {
  const trials = job.counted.filter((run) => run.kind === "trial");
  if (job.setup.method === "machine" || has(job, "check")) return "check";
  const trialsIn = ({ name }) => trials.filter((run) => run.weights.some(({ plane }) => plane === name));
  const untried = job.model.planes.findIndex(
    (plane) => trialsIn(plane).length < (job.setup.method === "amplitude_only" ? 3 : 1),
  );
  return untried < 0 ? "check" : `trial-${untried + 1}`;
}

// Null if the next thing to do is not a run.
export function advisedStep(job, advice) {
  const { code, weights, says } = advice;
  const named = (name) => ({ ...plainSteps(job).find((each) => each.name === name), says });
  if (code === "initial_run" || (code === "unsupported" && !spins(job).length)) {
    return job.first_kind && !has(job, job.first_kind) ? { ...named(job.first_kind), says: null } : named("initial");
  }
  if (code === "unsupported") return named(likelyName(job));
  if (code === "check_run") return { ...named("check"), trialsComeOff: true };
  if (code === "trial_run") {
    const trial = named(`trial-${job.model.planes.findIndex(({ name }) => name === advice.plane) + 1}`);
    return {
      ...trial,
      weights: weights.length
        ? weights
        : [{ plane: advice.plane, action: "add", angle_deg: advice.trial_angle_deg ?? 0 }],
    };
  }
  if (code === "verification_run") return { ...named("verification"), weights };
  if (!weights.length) return null;
  return { name: code === "fit_corrections" ? "correction" : "trim", kind: "check", weights, says, isAnswer: true };
}

// The weights that were on the rotor before a step, in groups that stay or come off together.
// Nothing is assumed about the newest trial weight, unless the advice is that it comes off.
export function earlierIn(job, step, plane) {
  const [before, last] = [spins(job).at(-2), spins(job).at(-1)];
  const start =
    step.name === "trim" || step.kind === "verification" ? spins(job).findLast((run) => run.kind === "check") : last;
  const there = (start?.weights ?? []).filter((weight) => weight.plane === plane.name && weight.mass_g);
  const added = there.filter((weight) => weight.action !== "remove");
  const isNew = (weight) => start.kind === "trial" && !before?.weights.some((other) => isSameWeight(weight, other));
  const isReplaced =
    step.trialsComeOff || job.setup.method === "amplitude_only" || (step.weights && step.plane === plane.name);
  const groups = step.isAnswer
    ? [{ weights: added, stays: step.name === "trim", isSettled: Boolean(plane.movable_masses_g) }]
    : [
        { weights: added.filter((weight) => !isNew(weight)), stays: !(step.trialsComeOff && !has(job, "check")) },
        { weights: added.filter(isNew), stays: isReplaced ? false : null },
      ];
  // Metal that was drilled out cannot come off again.
  const removed = { weights: there.filter((weight) => !added.includes(weight)), stays: true, isSettled: true };
  return [removed, ...groups].filter((each) => each.weights.length);
}

// What to fit in a plane, given the weights that are `staying` there.
export function toFitIn(job, step, plane, staying) {
  const advised = step.weights?.find((weight) => weight.plane === plane.name);
  if (!advised || !step.isAnswer) return advised;
  const assumed = step.name === "trim" ? earlierIn(job, step, plane).flatMap((each) => each.weights) : [];
  if (staying.length === assumed.length || advised.mass_g === null || plane.movable_masses_g) return advised;
  const whole = add(vectorOf(advised, plane), total(assumed.map((weight) => vectorOf(weight, plane))));
  return restIn(new Measurements(job.model, job.setup, job.counted), job.model.planes.indexOf(plane), whole, staying);
}

// The real weights of one plane's advice.
export function piecesOf(weight) {
  if (!weight || (weight.mass_g ?? weight.unbalance_gmm ?? 1) < 1e-6) return [];
  return (weight.placement?.weights ?? [weight]).map((piece) => ({ action: weight.action, ...piece }));
}
