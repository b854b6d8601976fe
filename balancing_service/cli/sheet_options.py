"""The options of `balance` that answer a run sheet's questions."""

# By the answer's field: the flag, the name of its value, and its help.
SINGLE = {
    "phase": ("--phase", "lag|lead", "how the instrument shows phase"),
    "weight_angles": ("--weight-angles", "against-rotation|with-rotation", "the sense of angles on the rotor"),
    "trial_weights": ("--trial-weights", "as-listed|left-on-for-trials|left-on", "whether trial weights stayed on"),
    "trim_weights": ("--trim-weights", "added|as-listed", "whether a trim was added to the weights before it"),
    "positions": ("--positions", "COUNT", "how many blades or holes there are, where weights go by number"),
    "only_plane": ("--only-plane", "NAME", "the rotor has no plane but this one, though it is plane 2, Left or Right"),
    "notes": ("--notes", "remarks", "the sheet's notes are only remarks, and change no run"),
    "unit": ("--unit", "UNIT", 'of readings that have none, such as "mm/s rms"'),
    "measure": ("--measure", "rms|pk|pk-pk", "of readings whose unit does not say"),
    "decimal_mark": ("--decimal-mark", "point|comma", "settles numbers such as 1,480"),
    "date_order": ("--date-order", "day-first|month-first", "settles dates such as 03/04/2024"),
    "repeated_initial": ("--repeated-initial", "new-job|same-job", "what a second initial run means"),
    "encoding": ("--encoding", "NAME", "such as cp1250"),
    "separator": ("--separator", "SIGN", "one of , ; | or tab"),
}
PAIRS = {
    "trial_masses_g": ("--trial-mass", "[PLANE=]MASS", 'a trial mass that is not recorded: 300, or "P1=2 oz"'),
    "trial_angles_deg": ("--trial-angle", "[PLANE=]ANGLE", "a trial angle that is not recorded"),
    "rotor": ("--rotor", "FIELD=VALUE", "a field of the rotor that the sheet lacks: grade=G6.3"),
    "session": ("--session", "FIELD=VALUE", "a field of the set-up that the sheet lacks: method=machine"),
    "columns": ("--column", "HEADING=MEANING", 'what a column holds: "W=Mass (oz)", or W=ignore'),
    "lines": ("--line", "LABEL=MEANING", 'what a line holds: "Impeller=Rotor mass (kg)", or Impeller=ignore'),
    "runs": ("--run", "NAME=MEANING", 'what a run is: "T1=trial in plane P1", or T1=ignore'),
    "cells": ("--cell", "ADDRESS=TEXT", "text to read instead of a cell's own: H13=231"),
    "rows": ("--row", "NUMBER=ANSWER", "ignore leaves a row out; use reads one that is struck through or hidden"),
    "worksheets": ("--worksheet", "NAME=ignore", "a worksheet to leave out"),
}
