// One fit of all of a job's runs: V = V₀ + A·Σ w·(1 + δ), with one error δ for each physical weight.
// A phone's jobs are small, so all unknowns are solved together: each point's (V, A, other V₀), then the δ.
import {
  abs,
  add,
  adjoint,
  apply,
  conj,
  dot,
  inverse,
  least,
  minus,
  mul,
  ONE,
  product,
  pseudoInverse,
  radians,
  range,
  scale,
  size,
  sub,
  sum,
  total,
  ZERO,
} from "./complex.js";
import { speedsApart } from "./measurements.js";
import { rules } from "./rules.js";

// The chance of so many standard deviations or more, by a polynomial for erfc that is good to 1e-7.
export function normalTail(deviations) {
  if (deviations < 0) return 1 - normalTail(-deviations);
  const t = 1 / (1 + (0.3275911 * deviations) / Math.SQRT2);
  const series = [1.061405429, -1.453152027, 1.421413741, -0.284496736, 0.254829592];
  return (series.reduce((value, term) => (value + term) * t, 0) * Math.exp(-(deviations ** 2) / 2)) / 2;
}

// The chance that `freedom` complex errors of unit variance have this sum of squares, or more (Wilson–Hilferty).
function chanceOf(misfit, freedom) {
  if (freedom <= 0) return 1;
  const spread = 1 / (9 * Math.min(freedom, rules.fit.MOST_FREEDOM));
  return normalTail((Math.cbrt(misfit / freedom) - 1 + spread) / Math.sqrt(spread));
}

// The last digit that any amplitude was given to; 0 if they were not read off a display.
export function displayStep(job) {
  const amplitudes = job.runs.flatMap((run) => run.readings.map((each) => each.amplitude));
  const isEnough = (places) => amplitudes.every((each) => Number(each.toFixed(places)) === each);
  const places = range(rules.scatter.MOST_DECIMALS + 1).find(isEnough);
  return places === undefined ? 0 : 10 ** -places;
}

function relativeError(job) {
  const { BEST_READING, COVERAGE, READING } = rules.scatter;
  const { amplitude_percent = 0, phase_deg = 0 } = job.setup.reading_errors ?? {};
  const stated = Math.hypot(amplitude_percent / 100, radians(phase_deg)) / COVERAGE;
  return stated ? Math.max(stated, BEST_READING) : READING;
}

function readingVariances(job, response, step) {
  const { COVERAGE, OF_DISPLAY_STEP, OF_LARGEST, OF_LIMIT } = rules.scatter;
  const floor = job.setup.reading_errors?.floor ?? 0;
  const relative = relativeError(job);
  const lowest = Math.max(OF_DISPLAY_STEP * step, (Math.SQRT2 * floor) / COVERAGE);
  const { shares } = job.rotor;
  const tops = job.points.map((_, point) => job.largestAt(point));
  const drifts = response.influence.map((row, point) => {
    const onLimit = shares ? size(row.map((each, plane) => scale(each, shares[plane]))) : Infinity;
    return Math.min(OF_LARGEST * tops[point], OF_LIMIT * onLimit) ** 2 + (1e-6 * Math.max(...tops) || 1e-30) ** 2;
  });
  return job.typed.map((readings) =>
    readings.map(({ amplitude, uncertainty }, point) => {
      // A display that shows 0 may be hiding whatever is under its threshold.
      const hidden = amplitude ? lowest : 2 * lowest;
      const noise = 2 * ((uncertainty ?? 0) / rules.uncertainty.CIRCLE_COVERAGE) ** 2;
      return (relative * amplitude) ** 2 + hidden ** 2 + drifts[point] + noise;
    }),
  );
}

// Weights of one plane that went on and came off together cannot be told apart, and count as one.
function physicalWeights(job) {
  const found = new Map();
  let since = new Map();
  for (const run of [...job.runsOf("initial", "trial", "check", "verification"), job.runs.length]) {
    const listed = new Map();
    for (const piece of job.pieces[run] ?? []) {
      let name = piece.name;
      while (listed.has(name)) name += " twin";
      listed.set(name, since.get(name) ?? { ...piece, first: run });
      since.delete(name);
    }
    for (const { plane, vector, first } of since.values()) {
      const name = [plane, first, run].join();
      const mass_g = Math.hypot(abs(vector), found.get(name)?.mass_g ?? 0);
      found.set(name, { plane, mass_g, isOn: (each) => Number(first <= each && each < run) });
    }
    since = listed;
  }
  return [...found.values()];
}

// For each run, the run from which its V₀ counts: an initial run repeated before any check run replaces the first.
function freshStarts(job, runs) {
  const firstCheck = runs.find((run) => job.runs[run].kind === "check") ?? Infinity;
  const repeats = job.runsOf("initial").filter((run, index) => index && run < firstCheck);
  return runs.map((run) => repeats.filter((each) => each <= run).at(-1) ?? runs[0]);
}

// Each point's equations, divided by their errors: one for each run, and one for each plane with given coefficients.
function equationsOf(job, response, variances, anchor, runs) {
  const starts = freshStarts(job, runs);
  const others = [...new Set(starts)].filter((start) => start !== starts[runs.indexOf(anchor)]);
  return job.points.map((_, point) => {
    const measured = runs.map((run, index) => ({
      run,
      row: [
        ONE,
        ...minus(job.weights[run], job.weights[anchor]),
        ...others.map((each) => [+(each === starts[index]), 0]),
      ],
      value: job.readings[run][point],
      error: Math.sqrt(variances[run][point]),
    }));
    const given = response.givenPlanes.map((plane) => {
      const column = response.influence.map((row) => row[plane]);
      return {
        run: anchor,
        row: measured[0].row.map((_, index) => (index === plane + 1 ? ONE : ZERO)),
        value: column[point],
        error: rules.scatter.BORROWED * Math.sqrt(abs(column[point]) ** 2 + (0.01 * size(column) ** 2) / column.length),
      };
    });
    return [...measured, ...given].map(({ run, row, value, error }) => ({
      run,
      error,
      row: row.map((each) => scale(each, 1 / error)),
      value: scale(value, 1 / error),
    }));
  });
}

export class Fit {
  // Estimates what the rotor truly read in the `anchor` run, and A, with their errors.
  constructor(job, response, anchor, { without = [], step = displayStep(job) } = {}) {
    const isAtOtherSpeed = (run) => speedsApart(job.runs[run].speed_rpm, response.speedRpm) > rules.fit.OTHER_SPEED;
    const runs = job
      .runsOf("initial", "trial", "check", "verification")
      .filter(
        (run) => !without.includes(run) && !(job.runs[run].kind === "check" && run < anchor && isAtOtherSpeed(run)),
      );
    const variances = readingVariances(job, response, step);
    const byPoint = equationsOf(job, response, variances, anchor, runs);
    const weights = physicalWeights(job);
    const width = byPoint[0][0].row.length;
    const slips = range(weights.length).map((index) => byPoint.length * width + index);

    const equations = byPoint.flatMap((own, point) => {
      const design = own.map((each) => each.row);
      const projected = apply(
        adjoint(design),
        own.map((each) => each.value),
      );
      const rough = apply(inverse(product(adjoint(design), design)), projected);
      return own.map(({ run, row, value, error }) => {
        const effects = weights.map(({ plane, mass_g, isOn }) =>
          scale(rough[plane + 1], (rules.scatter.WEIGHT * mass_g * (isOn(run) - isOn(anchor))) / error),
        );
        return {
          point,
          value,
          row: [...row, ...effects],
          at: [...row.map((_, index) => point * width + index), ...slips],
        };
      });
    });
    const unknowns = range(byPoint.length * width + slips.length);
    const normal = unknowns.map((one) => unknowns.map((other) => (one === other && slips.includes(one) ? ONE : ZERO)));
    const right = unknowns.map(() => ZERO);
    for (const { row, value, at } of equations) {
      for (const [i, one] of at.entries()) {
        right[one] = add(right[one], mul(conj(row[i]), value));
        for (const [j, other] of at.entries()) normal[one][other] = add(normal[one][other], mul(conj(row[i]), row[j]));
      }
    }
    this.covariance = inverse(normal);
    const solved = apply(this.covariance, right);

    // For each point, where its (V, A) are among the unknowns.
    this.places = job.points.map((_, point) => range(job.planes.length + 1).map((index) => point * width + index));
    this.readings = this.places.map(([place]) => solved[place]);
    this.influence = this.places.map((places) => places.slice(1).map((place) => solved[place]));
    this.estimator = pseudoInverse(this.influence);
    this.pointMisfits = job.points.map(() => 0);
    for (const { point, row, value, at } of equations) {
      this.pointMisfits[point] +=
        abs(
          sub(
            value,
            dot(
              row,
              at.map((place) => solved[place]),
            ),
          ),
        ) ** 2;
    }
    this.worstPoint = least(range(byPoint.length), (point) => -this.pointMisfits[point]);
    this.misfit = sum(this.pointMisfits) + size(slips.map((place) => solved[place])) ** 2;
    const spare = byPoint[0].length - width;
    this.freedom = byPoint.length * spare;
    // One bad point must not be lost among many good ones.
    const ofWorst = byPoint.length * chanceOf(this.pointMisfits[this.worstPoint], spare);
    this.chance = Math.min(chanceOf(this.misfit, this.freedom), ofWorst);
    this.isContradicted = this.chance < rules.fit.CONTRADICTION;
    this.widening = this.freedom > 0 ? Math.max(this.misfit / this.freedom, 1) : 1;
    const ofTooling = job.tooling?.map((share) => (relativeError(job) * abs(share)) ** 2);
    this.runoutVariances = ofTooling ?? variances[job.last("runout")] ?? job.points.map(() => 0);
  }

  // The covariance of (V, A), summed over the points, each times its factor.
  summedCovariance(factors = this.places.map(() => 1)) {
    const members = range(this.places[0].length);
    const entry = (i, j) =>
      total(this.places.map((at, point) => scale(this.covariance[at[i]][at[j]], factors[point] * this.widening)));
    return members.map((i) => members.map((j) => entry(i, j)));
  }

  // The variance of Σ gain·(V + A·added) over the points.
  varianceOf(gains, added) {
    const mix = gains.flatMap((gain) => [ONE, ...added].map((each) => mul(gain, each)));
    const places = this.places.flat();
    const spread = places.map((one) =>
      dot(
        places.map((other) => this.covariance[one][other]),
        mix.map(conj),
      ),
    );
    const ofRunout = sum(gains.map((gain, point) => abs(gain) ** 2 * this.runoutVariances[point]));
    return dot(mix, spread)[0] * this.widening + ofRunout;
  }
}
