"""Tolerances and balancing jobs."""

# The names for a blade or hole that have a template of their own, and so are translated.
POSITION_NAMES = ("position", "blade", "hole", "bolt", "slot")

# Close to its limit, a residual needs more figures to show on which side it is.
_RESIDUAL = {
    "clear": "The unbalance at {place} is {unbalance_gmm}, {of_limit_percent} of its limit of {permissible_gmm}",
    "close": "The unbalance at {place} is {unbalance_gmm:6}, {of_limit_percent:6} of its limit of {permissible_gmm:6}",
}
_AFTER_RESIDUAL = {
    "over_limit": ".",
    "within_limits": ".",
    "within_uncertainty_of_limit": ", which the customer's check accepts as within the uncertainty.",
    "far_over_limit": ". No rule accepts over {most_percent}: trim the rotor.",
    "within_guard_band": ": too close for the guarded rule. Trim the rotor further.",
}

TEMPLATES: dict[str, str] = {
    **{f"{code}.{case}": start + end for code, end in _AFTER_RESIDUAL.items() for case, start in _RESIDUAL.items()},
    # Parts that other notices nest.
    "position.position": "position {number}",
    "position.blade": "blade {number}",
    "position.hole": "hole {number}",
    "position.bolt": "bolt {number}",
    "position.slot": "slot {number}",
    "position.named": "{name} {number}",
    "position.angle": "{angle_deg}",
    "piece.add": "{mass_g} on {position}",
    "piece.remove": "{mass_g} from {position}",
    "piece.at_angle": "{mass_g} at {angle_deg}",
    "piece.unbalance": "{unbalance_gmm} at {angle_deg}",
    "piece.in_plane": "{plane}: {mass_g} at {angle_deg}",
    "pieces": "{pieces}",
    "pieces.none": "nothing",
    "more_names": "{count} more",
    "run.runout": "run {run_number} (slow roll)",
    "run.initial": "run {run_number} (initial)",
    "run.trial": "run {run_number} (trial)",
    "run.check": "run {run_number} (check)",
    "run.verification": "run {run_number} (verification)",
    "place.bearings": "bearing {name}",
    "place.mode": "mode {name}",
    "place.planes": "plane {name}",
    "near_limit": "{place} ({unbalance_gmm} ± {uncertainty_gmm} against {permissible_gmm})",
    "plane_cap": "{plane} ({mass_g})",
    "lacking.mass_kg": "the {@mass_kg}",
    "lacking.service_speed_rpm": "the {@service_speed_rpm}",
    "lacking.grade": "the {@grade}",
    "lacking.planes": "the {@planes}",
    "lacking.bearings_mm": "the {@bearings_mm}",
    "lacking.centre_of_mass_mm": "the {@centre_of_mass_mm}",
    "lacking.position_mm": "the {@position_mm} of {plane}",
    "lacking.radius_mm": "the {@radius_mm} of {plane}",
    "lacking.permissible_gmm": "the {@permissible_gmm} of {plane}",
    "remedy.check_runs": "Check the readings, the weights' masses, angles and radii, the speed and the sensors.",
    "remedy.find_wrong_run": (
        "{check} Correct or void the run that is wrong. If none is, start a new job on the warm machine."
    ),
    "remedy.list_weights": "The check run lists no weights: list all that were on the rotor.",
    "remedy.see_mistake": "See the likely mistake.",
    "remedy.trim": "Trim it further, so that the doubt no longer matters.",
    "remedy.trial_run": "A further trial run should settle it.",
    "remedy.review": "These readings are too coarse to settle it. Measure at both bearings, or at more points.",
    "remedy.check_trim": (
        "Check the last weights' masses and angles, the speed and the sensors, and look for loose parts."
    ),
    # How the limit is shared.
    "sharing.drawing": "Each plane has its own limit from the drawing.",
    "sharing.mil_std": "Each plane has the MIL-STD-167-1 limit for the whole rotor's weight.",
    "sharing.no_planes": "The limit is for the whole rotor. List its planes to share it between them.",
    "sharing.one_plane": "The one plane takes the whole limit.",
    "sharing.equal": "The planes share the limit equally.",
    "sharing.lever_rule": "The bearings share the limit by the lever rule, each between {least:6} and {most:6} of it.",
    "sharing.between_planes": (
        "The two planes share the limit by the lever rule, each between {least:6} and {most:6} of it."
    ),
    "sharing.nearer_bearing": "Each plane takes the limit of the nearer bearing.",
    "sharing.outside_bearings": (
        "Each plane takes the limit of the nearer bearing, times the bearing span over the distance between the planes."
    ),
    "bearing_over_share": (
        "Both planes are within their limits, but bearing {bearing} carries {of_share_percent} of its own share. "
        "Trim further if the bearings matter."
    ),
    "sharing.api": "Each bearing has the API limit for its static load.",
    # The rotor.
    "flexible_rotor.service": (
        "The service speed is {of_critical_percent} of the first critical speed, so the rotor may bend and rigid-rotor "
        "limits cannot pass it. Measure it at low speed and near each critical speed, or accept it on vibration."
    ),
    "flexible_rotor.run": (
        "The fastest run is {of_critical_percent} of the first critical speed, so the rotor may bend and rigid-rotor "
        "limits cannot pass it. Measure it at low speed and near each critical speed, or accept it on vibration."
    ),
    "mode_not_measured": (
        "Mode {mode} was not measured. Start a new job that also has points between {least_rpm} and {most_rpm}."
    ),
    "low_speed_not_measured": (
        "The low-speed balance was not measured. Start a new job that also has points under {most_rpm}, on different "
        "bearings: at least {count}."
    ),
    "modal_limits_missing": "{count} modes matter, and the rule covers only two. Give each mode its own limit.",
    "critical_speeds_missing": (
        "The rotor runs far above its first critical speed. List all its critical speeds up to {up_to_rpm}."
    ),
    "too_few_planes.modes": (
        "{modes} modes need as many planes, and {wanted} to keep the low-speed balance too. This rotor has {planes}."
    ),
    "too_few_planes.low_speed": (
        "Weights for the modes may spoil the low-speed balance. To keep it takes {wanted} planes; this rotor has "
        "{planes}."
    ),
    "service_speed_suspect": (
        "The service speed is only {speed_rpm:4}, which makes the limit very large. If you meant {meant_rpm} or "
        "{meant_hz:4}, correct it. If the rotor is that slow, give each plane its own limit from the drawing."
    ),
    "symmetry_assumed": (
        "Equal shares of the limit hold only for a symmetric rotor between its bearings. Give "
        "{lacking} to judge at the bearings."
    ),
    "couple_not_assessed": (
        "With one plane, couple unbalance is not assessed. Use two planes unless the rotor is a thin disc."
    ),
    "grade_not_standard": "{grade} is not in the ISO series (G0.4, G1, G2.5, G6.3, G16 and so on). Check it.",
    "drawing_limits_ignored": (
        "The planes' own limits are not used under the criterion {criterion_term}. Set the criterion to {@drawing} to "
        "use them."
    ),
    "body_differs.mass": (
        "The limits use a {@mass_kg} of {stated_kg}, but the rotor's body gives {body_kg}. Correct the one that is "
        "wrong."
    ),
    "body_differs.centre": (
        "The limits use a {@centre_of_mass_mm} at {stated_mm}, but the rotor's body gives {body_mm}. Correct the one "
        "that is wrong."
    ),
    # Reasons for a verdict.
    "rotor_data_missing": "A verdict needs {lacking}.",
    "no_check_run": "A verdict needs a check run, measured after the corrections. A prediction never passes.",
    "no_check_run.unsolved": "A verdict needs a solved job, and a check run.",
    "uncertainty_unknown.guarded": (
        "The guarded rule needs an uncertainty. State the {@uncertainty_percent} or the instrument's errors."
    ),
    "uncertainty_unknown": (
        "The rule {rule_term} has no uncertainty to work with. State the {@uncertainty_percent} or the "
        "{@reading_errors}."
    ),
    "uncertainty_too_large": (
        "The uncertainty is as large as the limit. Use heavier trial weights or a better instrument."
    ),
    "verdict_within_uncertainty": (
        "The residual is within its uncertainty of the limit at {places}. Trim further to be sure."
    ),
    "run_after_check": "The last check run is followed by a later {kind_term}. Make a new check run.",
    "planes_undetermined": (
        "These readings cannot tell {planes} from the other planes, so unbalance may be hidden. Measure at more points."
    ),
    "couple_not_measured": (
        "This instrument measures static unbalance only. Spin the rotor to measure its couple unbalance."
    ),
    "speed_differs": (
        "This run was at {speed_rpm}, but the coefficients hold at {coefficients_rpm}. Repeat it at that speed."
    ),
    "speeds_disagree": (
        "The runs differ by over {apart_percent} in speed, which would be taken for the effect of the weights: {run} "
        "was at {speed_rpm:4}. Correct its speed if that is a slip; otherwise void it, and make it again at "
        "{usual_rpm}."
    ),
    "geometry_incomplete": (
        "The positions given show that the rotor is not symmetric, so equal shares could overload a bearing. Give the "
        "centre of mass and every plane's position."
    ),
    "couple_too_large": (
        "Bearing {bearing} carries {of_share_percent} of its share of the limit, from a couple that one plane cannot "
        "remove. Balance the rotor in two planes."
    ),
    "bearing_overloaded": (
        "Bearing {bearing} carries {of_share_percent} of its share of the limit, by the lever rule. Trim the rotor "
        "further."
    ),
    "coefficients_untested": (
        "No weight in {planes} has come near the limit, so nothing shows what the limit reads like. Check the units of "
        "the masses, or make a heavier trial run."
    ),
    "vibration_unexplained.one_plane": (
        "Vibration is left that no weight in these planes can remove: {of_limit_percent} of what a rotor on its limit "
        "would read. It may hide unbalance. Balance it in two planes, or look for another source at this speed, such "
        "as a pulley, a coupling or the motor."
    ),
    "vibration_unexplained.planes": (
        "Vibration is left that no weight in these planes can remove: {of_limit_percent} of what a rotor on its limit "
        "would read. It may hide unbalance. Look for another source at this speed, such as a pulley, a coupling or the "
        "motor."
    ),
    "evidence_too_thin.chance": (
        "The runs leave a chance of {risk_percent:2} that the rotor is over {times} times its limit. {remedy}"
    ),
    "evidence_too_thin.open": "The runs cannot rule out that the rotor is over {times} times its limit. {remedy}",
    "sensor_silent": (
        "The check run reads next to nothing at {points}, as a dead sensor would. Check the sensor and its cable, and "
        "repeat the run. If the reading is true, a verification run proves it."
    ),
    "verification_missing": "This job needs a verification run: fit a known extra weight in each plane, and run again.",
    "verification_too_weak": (
        "The extra weight of verification run {run_number} is too light to prove anything. Use about {times} times the "
        "limit, in every plane."
    ),
    "trial_unconfirmed": (
        "The pass rests on the reading at {point} in {run}, and the other runs speak against it. Compare it with your "
        "notes. If it is right, a verification run settles the doubt."
    ),
    "weights_opposite": (
        "The check run reads as if a weight had been fitted on the opposite side, 180° from its place. Do not trim. "
        "Check each weight's angle, move it, and make a new check run."
    ),
    "verification_failed.unlisted": (
        "Verification run {run_number} does not list the weights of the check run. Correct it: list them as well as "
        "the extra weights."
    ),
    "verification_failed": (
        "The extra weight of verification run {run_number} did not act as predicted, in size ({effect_percent:2}) or "
        "in direction. Check its mass and angle, the trial masses, the speed and the sensors. Correct or void the run "
        "that is wrong. If a sensor had moved, make the check run again too."
    ),
    # The set-up and the runs.
    "angle_convention_assumed.phase": (
        "The angle conventions are not all stated, so phase is taken as lag. If that is wrong, the answer is mirrored. "
        "State the {@phase} and the {@weight_angles}."
    ),
    "angle_convention_assumed.weight_angles": (
        "The angle conventions are not all stated, so weight angles are taken against rotation. If that is wrong, the "
        "answer is mirrored. State the {@phase} and the {@weight_angles}."
    ),
    "angle_convention_assumed.both": (
        "The angle conventions are not all stated, so phase is taken as lag and weight angles are taken against "
        "rotation. If that is wrong, the answer is mirrored. State the {@phase} and the {@weight_angles}."
    ),
    "speed_drift": (
        "The speeds range from {least_rpm} to {most_rpm}, {apart_percent:2} apart. Repeat the odd run within "
        "{allowed_percent} of the others."
    ),
    "initial_runs_differ": (
        "The initial runs differ by {apart_percent:2}, and corrections use the last. Look for a loose part or a weight "
        "left on, or let the machine warm up."
    ),
    "speed_above_service": (
        "A run was at {speed_rpm}, but the rotor's highest service speed is {service_speed_rpm:4}. The limit depends "
        "on it: correct the one that is wrong."
    ),
    "speed_suspect": (
        "The runs were at {speed_rpm:4}, far below the service speed of {service_speed_rpm}. Check both for a slipped "
        "digit, or Hz typed as rpm."
    ),
    "runout_too_fast": (
        "The slow roll, run {run_number}, was at {speed_rpm}. It then holds unbalance, which is subtracted from every "
        "run. Make it below {most_rpm}, or void it."
    ),
    "tooling_index_decides": (
        "The rotor is within its limit only after the tooling index is subtracted. As read, it is at "
        "{of_limit_percent} of the limit. Make sure that the index is this arbor's, as it is mounted."
    ),
    "rotor_size_suspect": (
        "A rotor of {mass_kg} hardly has its weights at a radius of only {radius_mm}. The verdict depends on both: "
        "check them, and their units."
    ),
    "radius_suspect.planes": (
        "Plane {plane} has a radius of {radius_mm}, and plane {other_plane} one of {other_radius_mm}. Check both, and "
        "their units."
    ),
    "radius_suspect.weight": (
        "In {run}, a weight is at a radius of {radius_mm}, but plane {plane} has {plane_radius_mm}. Check both, and "
        "their units."
    ),
    "mass_suspect.heavy": (
        "In {run}, the weight in plane {plane} is {mass_g}, on a rotor of {rotor_mass_kg}. Check both, and their units."
    ),
    "mass_suspect.light": (
        "In {run}, {mass_g} is only {of_limit_percent:2} of the plane's limit, yet it changed the readings by "
        "{change_percent:2}. Check its mass and unit, the radius, and the rotor's mass and service speed."
    ),
    "mass_suspect.unlike": (
        "The {mass_g} in {run} is {times:2} times the unbalance of the {other_mass_g} in {other_run}, but had nothing "
        "like that much more effect. Check both masses and radii."
    ),
    "mass_suspect.decimal_point": (
        "In {run}, the {mass_g:5} in plane {plane} acts like {acts_like_g}. Weigh it: if a decimal point slipped, "
        "correct the run."
    ),
    "mass_suspect.ounces": (
        "In {run}, the {mass_g:5} in plane {plane} acts like {acts_like_g}. Weigh it: if it was in ounces, correct the "
        "run."
    ),
    "reading_suspect.decimal_point": (
        "In {run}, the reading {amplitude:5} at {point} is out of line with the others. Did the decimal point slip, "
        "and is it {meant:5}? If so, correct the run. If your notes do not say, void it and make it again."
    ),
    "reading_suspect.opposite_phase": (
        "In {run}, the phase {phase_deg} at {point} is out of line with the other runs. Is it 180° off, and really "
        "{meant_deg}? If so, correct the run. If your notes do not say, void it and make it again."
    ),
    "reading_suspect.points_swapped": (
        "In {run}, the readings at {points} are out of line. Were the two swapped? If so, correct the run. If your "
        "notes do not say, void it and make it again."
    ),
    "weak_trial.heavier": (
        "The trial in plane {planes} changed the readings by only {change_percent:2}. Use about {heavier_g} instead of "
        "{mass_g} if the rotor can take it, and run again."
    ),
    "weak_trial.no_heavier": (
        "The trial in plane {planes} changed the readings by only {change_percent:2}. A heavier weight is not advised. "
        "Check the sensors, and that the vibration comes from unbalance."
    ),
    "weak_trial.mistyped": (
        "The trial in plane {planes} changed the readings by only {change_percent:2}. Check the doubtful reading or "
        "mass before you use a heavier weight."
    ),
    "weak_trial.several_planes": (
        "The trial in planes {planes} changed the readings by only {change_percent:2}. Make a trial run in one plane "
        "at a time."
    ),
    "coefficients_replaced": (
        "The trial runs are used for {planes}, in place of the given coefficients. Remove the runs to use those."
    ),
    "point_left_out": (
        "The amplitude at {points} does not depend on where the trial weight is, so the answer rests on the other "
        "points. Check the sensor and its readings."
    ),
    "correction_ambiguous": (
        "Adding {mass_g} at {angle_deg} fits the amplitudes about as well. Make one more trial run, with the weight "
        "far from the angles tried."
    ),
    "readings_disagree.amplitudes": (
        "No single unbalance fits these amplitudes: they miss the best fit by {misfit_percent:2}. Check each reading, "
        "angle and speed, and repeat the doubtful run."
    ),
    "readings_disagree.no_weights": "Without its weights, the check run cannot test the trial runs. {remedy}",
    "readings_disagree.one_point": "The runs contradict each other. {remedy}",
    "readings_disagree.points": "The runs contradict each other, most of all at {point}. {remedy}",
    "coefficients_contradicted": (
        "The weights moved the readings only {effect_percent:2} as far as the coefficients say, so the residual may be "
        "understated. {remedy}"
    ),
    "check_differs_from_prediction": (
        "The check run misses its prediction by {miss_percent:2} of the initial reading. {remedy}"
    ),
    "run_set_aside": "A mistake that has since been put right shows in {runs}, so the evidence is from the other runs.",
    "trial_weight_left_on.in_check": (
        "The check run reads as if the trial weight ({weights}) were still on the rotor. Take it off and repeat the "
        "check run, or list it among that run's weights."
    ),
    "trial_weight_left_on.ever_since": (
        "The check run reads as if the trial weight ({weights}) were still on the rotor. It seems to have been on in "
        "every later run: list it in each of them."
    ),
    "coefficients_spoilt": (
        "A weight that is not listed has spoilt the coefficients. Correct the runs before fitting more."
    ),
    "angles_mirrored": (
        "The check run reads as if the weights had been fitted at mirrored angles. Do not trim. Check that you counted "
        "{sense_term}, and if not, fit them again that way. {other_cause}"
    ),
    "phase_is_other.lag": "If you did, the instrument shows phase as lead: correct the set-up.",
    "phase_is_other.lead": "If you did, the instrument shows phase as lag: correct the set-up.",
    # The weights.
    "mass_capped": (
        "The correction is held at the most that {planes} can take, so more unbalance stays. Use a larger radius or "
        "another plane if you can."
    ),
    "dependent_planes": (
        "Only {independent_percent:2} of the effect of {planes} differs from the other planes', so the weights may be "
        "large and work against each other. Drop it, or measure at more points."
    ),
    "dependent_planes.needed": (
        "Only {independent_percent:2} of the effect of {planes} differs from the other planes', so the weights may be "
        "large and work against each other. Keep it all the same: without it the predicted rms rises from {rms} {unit} "
        "to {rms_without} {unit}. Fit the weights with care."
    ),
    "bound_not_reached": "No weights keep {points} within their bounds. These come as near as can be.",
    "dependent_planes.compared": (
        "Only {independent_percent:2} of the effect of {planes} differs from the other planes', so the weights may be "
        "large and work against each other. Dropping it takes the predicted rms from {rms} {unit} to {rms_without} "
        "{unit}; or measure at more points."
    ),
    "search_cut_short": (
        "The search for stock weights in {planes} was cut short, so a closer set may exist. Lower the {@max_weights} "
        "for an exact answer."
    ),
    "trim_cannot_pass": (
        "The best trim allowed would still leave {of_limit_percent} of the limit. Raise the caps, use finer weights or "
        "more positions, or choose plain least squares."
    ),
    "refit.keep_and_add": "leave the trial weight on, and add {pieces}",
    "refit.keep_and_remove": "leave the trial weight on, and remove {pieces}",
    "refit.replace_one": "take off the weight, and fit {pieces}",
    "refit.replace_both": "take off both weights, and fit {pieces}",
    "refit.replace_all": "take off all {count} weights, and fit {pieces}",
    "refit.move": "move the {mass_g} from {before} to {after}",
    "refit.lighten": "lighten the {mass_g} at {before} to {lighter_g}",
    # The next step. What is in `first` or `reason` comes before it, and may be None.
    "next_step.reason": "{first} {reason}",
    "next_step.initial_run": "{reason} Run the rotor as found, with no weights added, and take readings.",
    "next_step.trial_of_any_mass": (
        "{reason} Fit a trial weight in plane {plane}, say at {angle_deg}, and run again at the same speed."
    ),
    "next_step.trial": (
        "{reason} Fit a trial weight of about {mass_g} in plane {plane}, say at {angle_deg}, and run again at the same "
        "speed. {force}"
    ),
    "next_step.trial_instead": (
        "{reason} Fit a trial weight of about {mass_g} in plane {plane}, say at {angle_deg} in place of the "
        "{earlier_g}, and run again at the same speed. {force}"
    ),
    "next_step.move_trial": "{reason} Move the trial weight to {angle_deg}, and run again at the same speed.",
    "next_step.check_run": "{first} Make a new check run.",
    "next_step.passes_as_found": (
        "{first} The rotor is within its limits as found: record a check run to get the verdict."
    ),
    "next_step.fit_corrections": "{first} Make the corrections, then a check run.",
    "next_step.fit_afresh": (
        "No trim fits beside the weights on the rotor. Take them all off, fit these, then make a check run."
    ),
    "next_step.slide": "{first} Slide the weights to these angles, then make a new check run.",
    "why_trial.other_plane": "{reason} Take the trial weight off the other plane.",
    "placement_falls_short.movable": "The sliding weights miss the correction by {error_g}. Use other sizes.",
    "next_step.trim": "Leave the weights as they are, make the trim, then a new check run.",
    "next_step.trim_without_extra": "{first} Leave the other weights as they are, make the trim, then a new check run.",
    "next_step.trim_without_verdict": "{reason} To go on without one, fit the trim.",
    "next_step.no_weight_helps": "No weight at hand would bring the rotor closer. Use finer weights or more positions.",
    "next_step.worse": (
        "The last trim made things worse: the readings rose by {rise_percent:2}. Do not trim again. {remedy}"
    ),
    "next_step.worse_than_zero": (
        "The last trim made things worse: the readings rose from 0. Do not trim again. {remedy}"
    ),
    "next_step.no_gain": "The last {count} check runs have gained nothing, so another trim will not help. {remedy}",
    "next_step.done": "{first} The rotor is within its limits. Secure the weights that are on it.",
    "take_off.trials": "Take off the trial weights.",
    "take_off.all": "Take off every weight that you fitted.",
    "take_off.trial": "Take off the trial weight.",
    "take_off.verification": "Take off the verification weight.",
    "why_trial.too_weak": "The trial in plane {plane} was too weak.",
    "why_trial.doubt": "{reason} The weights on the rotor may stay.",
    "trial_pull": "It will pull with {force_n:2}: fix it well.",
    # An earlier job's coefficients.
    "not_solved": "The earlier job lacks an initial or a trial run.",
    "method_differs.earlier": "The earlier job used the method {method_term}, which gives no influence coefficients.",
    "method_differs.now": "The method {method_term} takes no coefficients.",
    "conventions_unstated.earlier": (
        "The earlier job does not state both the {@phase} and the {@weight_angles}, so its coefficients could be "
        "mirrored. State them there first."
    ),
    "conventions_unstated.now": (
        "State this job's {@phase} and {@weight_angles} first. A wrong guess would mirror the answer."
    ),
    "earlier_angles_mirrored": (
        "The earlier job's check run reads as if its angles were mirrored. Correct that job, or make trial runs."
    ),
    "earlier_coefficients_spoilt": (
        "A trial weight that the earlier job does not list has spoilt its coefficients. Correct that job, or make "
        "trial runs."
    ),
    "earlier_weak_trial": "A trial weight of the earlier job hardly moved the readings. {remedy}",
    "earlier_speed_drift": "The earlier job's runs were not all at one speed. {remedy}",
    "earlier_initial_runs_differ": "The earlier job's initial runs did not repeat. {remedy}",
    "earlier_check_differs_from_prediction": "The earlier job's check run missed its prediction. {remedy}",
    "earlier_readings_disagree": "The earlier job's runs contradict each other. {remedy}",
    "earlier_reading_suspect": "A reading of the earlier job seems to be mistyped. {remedy}",
    "earlier_mass_suspect": "A mass of the earlier job seems to be mistyped. {remedy}",
    "earlier_verification_failed": "The earlier job's verification run failed. {remedy}",
    "remedy.expect_to_trim": "Expect to trim, or make trial runs.",
    "unit_differs.earlier_unstated": "The earlier job's unit is not stated, and this one's {unit}. State it in both.",
    "unit_differs.unstated": (
        "The earlier job's unit is {earlier_unit}, and this one's is not stated. State it in both."
    ),
    "unit_differs.unclear": (
        "The earlier job's unit is {earlier_unit}, and this one's {unit}. Give both as known units of vibration, and "
        "say whether each is rms, pk or pk-pk."
    ),
    "unit_differs.no_speed": (
        "The earlier job's unit is {earlier_unit}, and this one's {unit}. The earlier job's speed is needed to convert "
        "them."
    ),
    "speed_differs.earlier": (
        "The coefficients hold at {coefficients_rpm}, not at {speed_rpm}. Run within {allowed_percent} of their speed, "
        "or make trial runs."
    ),
    "points_differ": (
        "The earlier job was read at {earlier}, not at {points}. If only the names differ, say which is which."
    ),
    "planes_differ": (
        "The earlier job has the planes {earlier}, not {planes}. If only the names differ, say which is which."
    ),
    "unit.scaled": "From {earlier_unit} to {unit}: times {times:5}.",
    "unit.more_lag": "From {earlier_unit} to {unit}: times {times:5}, and {turn_deg} more lag.",
    "unit.more_lead": "From {earlier_unit} to {unit}: times {times:5}, and {turn_deg} more lead.",
    "phase.to_lead": "From lag to lead: each phase changes its sign.",
    "phase.to_lag": "From lead to lag: each phase changes its sign.",
    "weight_angles": "Weight angles now count {sense_term}, from the same 0° mark.",
    "radius": "Plane {plane}, from a radius of {earlier_mm:6} to {radius_mm:6}: times {times:5}.",
    "point_renamed": "The point {earlier} is now {now}.",
    "plane_renamed": "The plane {earlier} is now {now}.",
    "speed_unknown": "The earlier job gives no speed. Make sure that this one runs at the same.",
    "unit_unknown": "Neither job states its unit. Make sure that they read in the same.",
    "quantity_converted": (
        "Turning {earlier_unit} into {unit} holds only if every point is read at {speed_rpm}, and the sensors measure "
        "the same motion with the same delay."
    ),
    "trial_still_needed": "The earlier job has nothing for {planes}. Make a trial run there.",
    "radius_unknown": "The radius of {planes} is not known for both jobs. Fit weights at the earlier job's radius.",
    "plane_moved": "The position of {planes} between the bearings has changed. Check which plane is which.",
    "mass_differs": "The rotor had {earlier_kg:6} then, and has {mass_kg:6} now. {remedy}",
}
