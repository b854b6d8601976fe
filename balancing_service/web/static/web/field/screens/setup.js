// Starting a job on a rotor that was taken along, and putting its angle conventions right later.
import { choices, errorOf, fold, form, header, html, labelled, select, textInput } from "../elements.js";
import { changeSetup, pickUp, startJob } from "../jobs.js";
import { say } from "../reader.js";

const CONVENTIONS = {
  rotation: ["clockwise", "anticlockwise"],
  weight_angles: ["against_rotation", "with_rotation"],
  phase: ["lag", "lead"],
};

const asked = (answers) =>
  Object.keys(CONVENTIONS).filter((name) => name !== "phase" || answers.method === "influence");
const lacking = (answers) =>
  Object.fromEntries(
    asked(answers)
      .filter((name) => !answers[name])
      .map((name) => [name, say(`choose.${name}`)]),
  );
const SIGNS = { clockwise: "↻\u00a0", anticlockwise: "↺\u00a0" };

const conventionFields = (answers, errors) =>
  asked(answers).map((name) => {
    const options = CONVENTIONS[name].map((value) => [value, (SIGNS[value] ?? "") + say(`${name}.${value}`)]);
    return choices(say(name), answers, name, options, { error: errors[name] });
  });

// As the server takes them: the larger of the job's own and its instrument's.
function readingErrors(rotor, { instrument, unit, reading_errors: own }) {
  const stated = rotor.instruments[instrument];
  if (!stated) return own;
  const [factor, power] = stated.floor_conversions[unit] ?? [0, 0];
  const floor =
    power && !rotor.model.service_speed_rpm ? 0 : stated.floor * factor * rotor.model.service_speed_rpm ** power;
  const larger = (name, value = stated[name]) => [name, Math.max(value, own?.[name] ?? 0)];
  const errors = [larger("amplitude_percent"), larger("phase_deg"), larger("floor", floor)];
  return errors.some(([, value]) => value) ? Object.fromEntries(errors) : null;
}

function detailsOf(rotor, answers, names) {
  const { method, weight_angles, phase } = answers;
  const onMachine = method === "machine";
  const unit = (onMachine ? answers.machine_unit : answers.unit) || null;
  const { points, reading_errors, objective } = rotor.defaults;
  const isAsBefore = unit === (onMachine ? rotor.defaults.machine_unit : rotor.defaults.unit);
  return {
    method,
    unit,
    weight_angles,
    phase: phase || null,
    objective: objective || "least_squares",
    points: onMachine ? [] : names.map((name) => points.find((each) => each.name === name) ?? { name }),
    reading_errors: isAsBefore ? reading_errors : null,
    instrument: answers.instrument || null,
    place: onMachine ? "shop" : "site",
    work_order: answers.work_order.trim(),
  };
}

// The phone does not ask for these, so what the planner has stated stays.
const asPlanned = (details, stated) => ({
  ...details,
  instrument: details.instrument ?? stated.instrument,
  reading_errors: stated.reading_errors ?? details.reading_errors,
  place: stated.place === "shop" ? "shop" : details.place,
});

// With the record of a `planned` job, that one gets the set-up.
export function newJob(user, machine, rotor, planned) {
  const { defaults } = rotor;
  const usualPoints = defaults.point_names.join(defaults.point_names.some((name) => name.includes(",")) ? "; " : ", ");
  const method = defaults.method === "inspection" ? "machine" : (defaults.method ?? "influence");
  const answers = { ...defaults, method, points: usualPoints, work_order: planned?.pack.details.work_order ?? "" };
  const methods = ["influence", "machine", ...(rotor.model.planes.length <= 2 ? ["amplitude_only"] : [])];
  let errors = {};
  const listOf = (name) => rotor.choices[name] && labelled(say(name), select(answers, name, rotor.choices[name]));
  if (!rotor.choices.instrument?.some(([id]) => id === answers.instrument))
    answers.instrument = rotor.choices.instrument?.[0][0];

  const draw = (redraw) => {
    const onMachine = answers.method === "machine";
    const points = textInput(answers, "points", { maxlength: 2000, "data-refused": Boolean(errors.points) });
    const start = html("button.primary.large", {}, say("start_job"));
    const fields = [
      conventionFields(answers, errors),
      !onMachine && labelled(say("points"), points, errorOf(errors.points), html("p.help", {}, say("points_help"))),
      html(
        "div.both",
        {},
        listOf(onMachine ? "machine_unit" : "unit"),
        labelled(say("work_order"), textInput(answers, "work_order", { maxlength: 200 })),
      ),
      listOf("instrument"),
      fold(
        say("method"),
        answers.method !== "influence",
        choices(
          "",
          answers,
          "method",
          methods.map((each) => [each, say(`method.${each}`)]),
          { chosen: redraw },
        ),
      ),
      answers.method !== "influence" && html("p.notice.caution", {}, say("method_unsupported")),
    ];
    return html("section.card", {}, fields, html("div.stays-in-view", {}, start));
  };
  const save = async () => {
    const typed = answers.points
      .split(answers.points.includes(";") ? ";" : ",")
      .map((name) => name.trim().slice(0, 200));
    const names = answers.points === usualPoints ? defaults.point_names : typed.filter(Boolean);
    const twice = names.find((name, index) => names.indexOf(name) < index);
    errors = lacking(answers);
    if (answers.method !== "machine" && (twice || !names.length))
      errors.points = say(twice ? "point_twice" : "points_missing", { point: twice });
    if (Object.keys(errors).length) return false;
    const details = detailsOf(rotor, answers, names);
    const asSetUp = {
      model: rotor.model,
      setup: { ...details, ...rotor.site_rules, reading_errors: readingErrors(rotor, details) },
      rotation: answers.rotation,
      first_points:
        details.unit === "N"
          ? ["A", "B"]
          : details.method === "machine"
            ? rotor.model.planes.map(({ name }) => name)
            : names,
    };
    if (planned) return pickUp(user, planned.id, asSetUp, asPlanned(details, planned.pack.details));
    const pack = {
      ...asSetUp,
      machine: { id: machine.id, tag: machine.tag, name: machine.name },
      rotor: { id: rotor.id, name: rotor.name },
      is_open: true,
      premises: rotor.premises,
      runs: [],
    };
    return location.replace(`#/jobs/${await startJob(user, pack, details)}`);
  };
  return [
    header(say("start_job"), [say("on_this_phone"), "#/"], `${machine.tag} · ${rotor.name}`),
    planned?.pack.plan.notes && html("p.notice.info.lines", {}, planned.pack.plan.notes),
    form(draw, { save }),
  ];
}

export function editSetup(user, record, job) {
  const back = `#/jobs/${record.id}`;
  const answers = { ...job.setup, rotation: job.rotation };
  // A new job that was refused for its instrument needs another, or none.
  const instrument = !record.session && record.stop && job.setup.instrument;
  let errors = {};
  const draw = () =>
    html(
      "section.card",
      {},
      conventionFields(answers, errors),
      instrument &&
        choices(say("instrument"), answers, "instrument", [
          [instrument, say("instrument_kept")],
          [null, say("not_stated")],
        ]),
      html(
        "div.actions",
        {},
        html("button.primary.large", {}, say("save")),
        html("a.button", { href: back }, say("cancel")),
      ),
    );
  const save = async () => {
    errors = lacking(answers);
    if (Object.keys(errors).length) return false;
    const values = {
      phase: answers.phase,
      weight_angles: answers.weight_angles,
      ...(instrument && { instrument: answers.instrument }),
    };
    await changeSetup(user, record.id, values, answers.rotation);
    return location.replace(back);
  };
  return [header(say("setup"), [job.machine.tag, back]), form(draw, { save })];
}
