// A job's runs as vectors, in the sense in which the user counts angles on the rotor. Only readings are conjugated.
import { abs, apply, largest, minus, polar, range, total, ZERO } from "./complex.js";
import { fact, rules } from "./rules.js";

export const speedsApart = (one, other) => (one && other ? Math.max(one, other) / Math.min(one, other) - 1 - 1e-12 : 0);

// A weight as grams at its plane's radius.
export function vectorOf(weight, plane) {
  const further = weight.radius_mm && plane.radius_mm ? weight.radius_mm / plane.radius_mm : 1;
  return polar(weight.mass_g * further * (weight.action === "remove" ? -1 : 1), weight.angle_deg);
}

function pointsOf(setup, runs) {
  const read = runs[0]?.readings ?? setup.coefficients ?? [];
  const names = [...new Set(read.map((each) => each.point))];
  return names.length ? names : setup.points.map((each) => each.name);
}

export class Measurements {
  constructor(rotor, setup, runs) {
    Object.assign(this, { rotor, setup, runs, planes: rotor.planes, points: pointsOf(setup, runs) });
    this.sense = setup.weight_angles ?? "against_rotation";
    this.phaseSign = (setup.phase === "lead") === (this.sense === "with_rotation") ? 1 : -1;
    this.typed = runs.map((run) => this.points.map((point) => run.readings.find((each) => each.point === point)));
    this.raw = this.typed.map((row) =>
      row.map((each) => polar(each.amplitude, this.phaseSign * (each.phase_deg ?? 0))),
    );
    this.tooling = setup.tooling_index && runs.length ? this.points.map((point) => this.toolingAt(point)) : null;
    const notTheRotors = this.raw[this.last("runout")] ?? this.tooling;
    this.readings = notTheRotors ? this.raw.map((row) => minus(row, notTheRotors)) : this.raw;
    this.pieces = runs.map((run) =>
      run.weights.map((weight) => {
        const plane = this.planes.findIndex((each) => each.name === weight.plane);
        if (plane < 0) throw new Error(`The rotor has no plane ${weight.plane}`);
        const vector = vectorOf(weight, this.planes[plane]);
        return { plane, vector, name: `${plane} ${vector}` };
      }),
    );
    this.weights = this.pieces.map((pieces) =>
      this.planes.map((_, plane) => total(pieces.filter((each) => each.plane === plane).map((each) => each.vector))),
    );
    this.bare = this.planes.map(() => ZERO);
  }

  toolingAt(point) {
    const share = this.setup.tooling_index.find((each) => each.point === point);
    if (!share) throw new Error(`The tooling index has no point ${point}`);
    return polar(share.amplitude, this.phaseSign * share.phase_deg);
  }

  runsOf(...kinds) {
    return range(this.runs.length).filter((run) => kinds.includes(this.runs[run].kind));
  }

  last(...kinds) {
    return this.runsOf(...kinds).at(-1);
  }

  // The initial run that `run` is compared with: the latest before it, or else the first.
  baseline(run) {
    const initials = this.runsOf("initial");
    return initials.filter((each) => each <= run).at(-1) ?? initials[0];
  }

  haveSameWeights(one, other) {
    const names = (run) => this.pieces[run].map((each) => each.name).join();
    return names(one) === names(other);
  }

  about(run) {
    const run_number = this.runs[run].number ?? run + 1;
    return { run_number, run: fact("run", { case: this.runs[run].kind, run_number }) };
  }

  get fastestRpm() {
    return Math.max(0, ...this.runs.filter((run) => run.kind !== "runout").map((run) => run.speed_rpm ?? 0));
  }

  get isAboveService() {
    const service = this.rotor.service_speed_rpm;
    return this.fastestRpm > service && speedsApart(this.fastestRpm, service) > rules.fit.OTHER_SPEED;
  }

  // Each plane's share of the limit, unless a queried speed or size may have made it far too large.
  get believableShares() {
    return this.rotor.is_queried || this.isAboveService ? null : this.rotor.shares;
  }

  // From the planes' unbalances to vectors that are 1 long on each limit.
  get toRatios() {
    return this.rotor.to_ratios?.map((row) => row.map((each) => [each, 0]));
  }

  worstRatio(unbalance) {
    return this.toRatios ? largest(apply(this.toRatios, unbalance)) : null;
  }

  largestAt(point, runs = range(this.runs.length)) {
    return Math.max(0, ...runs.map((run) => abs(this.raw[run][point])));
  }
}
