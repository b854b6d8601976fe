// The machines that were taken along, and the jobs on them.
import { button, header, html } from "../elements.js";
import { asItStands, countWaiting } from "../jobs.js";
import { say, time } from "../reader.js";
import { leaveBehind } from "../taking.js";

function jobRow(record) {
  const job = asItStands(record);
  const count = countWaiting([record]);
  const plan = !job.runs.length && job.plan;
  const about = plan
    ? [job.details.work_order, plan.assignee, plan.due_on && say("due_on", { day: plan.due_on })]
    : [say("run_count", { count: job.runs.length })];
  return html(
    "li",
    {},
    html(
      "a.row",
      { href: `#/jobs/${record.id}` },
      html(
        "span",
        {},
        html("strong", {}, plan ? say("planned") : say("job_from", { time: time(job.started_at) })),
        html("small", {}, [job.rotor.name, ...about].filter(Boolean).join(" · ")),
      ),
      record.stop
        ? html("span.badge.fail", {}, say("needs_decision"))
        : count > 0 && html("span.badge.caution", {}, say("waiting", { count })),
    ),
  );
}

function machineCard(user, machine, jobs) {
  const start = (rotor) =>
    html(
      `a.button.large${jobs.length ? "" : ".primary"}`,
      { href: `#/machines/${machine.id}/${rotor.id}` },
      machine.rotors.length > 1 ? `${say("start_job")}: ${rotor.name}` : say("start_job"),
    );
  return html(
    "section.card",
    {},
    html("h2", {}, machine.tag, machine.name && html("span.muted", {}, ` · ${machine.name}`)),
    jobs.length > 0 && html("ul.rows", {}, jobs.map(jobRow)),
    machine.rotors?.length === 0 && html("p.muted", {}, say("no_rotor")),
    html("div.stack", {}, machine.rotors?.map(start)),
    html(
      "div.cluster.spread.small",
      {},
      html("span.muted", {}, machine.takenAt && say("taken_at", { time: time(machine.takenAt) })),
      (machine.rotors || jobs.some((job) => !job.waiting.length)) &&
        button(say("forget_machine"), () => leaveBehind(user, machine.id), ".quiet"),
    ),
  );
}

// With the id of a machine, that one comes first. `isAstray` if what was asked for is not on the phone.
export function home(user, machines, jobs, { first, isAstray }) {
  const all = new Map([...jobs.map((job) => job.pack.machine), ...machines].map((machine) => [machine.id, machine]));
  const jobsOn = ({ id }) =>
    jobs
      .filter((job) => job.pack.machine.id === id)
      .sort((one, other) => Date.parse(other.pack.started_at) - Date.parse(one.pack.started_at));
  const urgency = (machine) => 2 * (machine.id === first) + jobsOn(machine).some((job) => job.waiting.length);
  const sorted = [...all.values()].sort(
    (one, other) => urgency(other) - urgency(one) || one.tag.localeCompare(other.tag),
  );
  return [
    header(say("on_this_phone"), null, user.name),
    (isAstray || (first && !all.has(first))) && html("p.notice.info", {}, say("not_on_phone")),
    sorted.map((machine) => machineCard(user, machine, jobsOn(machine))),
    !sorted.length && html("p.card.empty", {}, say("nothing_taken")),
    html("a.button.large", { href: "/machines/" }, say("find_machines")),
  ];
}
