"""One simulated machine, as oscilloscopes, LabVIEW, MATLAB and small boards would save it."""

import io

import numpy as np

from tests.engine.signals.simulation import Machine

RATE_HZ, DT = 2500, 1 / 2500
MACHINE = Machine(rate_hz=RATE_HZ, seconds=1.2)
TIMES, VOLTS = MACHINE.times, MACHINE.vibration(0.02)
NUMBERS, COUNT = np.arange(len(TIMES)), len(TIMES)


def soft_tach(turns):
    """Its edges take a few samples, so that their time is known exactly."""
    return 5 * np.clip((0.05 - np.abs((turns + 0.45) % 1 - 0.5)) / 0.03 + 0.5, 0, 1)


TACH = soft_tach(MACHINE.turns)


def rows(form, *columns):
    return "".join(form.format(*row) + "\n" for row in zip(*columns, strict=True))


def plain(form="{:.6f},{:.4f},{:.2f}", gain=1):
    return rows(form, TIMES - 0.5, gain * VOLTS, TACH)


def side_by_side():
    """Two Tektronix files pasted together, each with its settings to the left of its first samples."""
    settings = [f"Record Length,{COUNT}", f"Sample Interval,{DT:e}", ",", "Source,CH{}", "Vertical Units,V"]
    settings += ["Vertical Scale,0.5", "Horizontal Units,s"]
    left, right = ([each.format(n) for each in settings] + [","] * (COUNT - len(settings)) for n in (1, 2))
    return rows("{},,{:.9f},{:.4f},{},,{:.9f},{:.2f},", left, TIMES, VOLTS, right, TIMES, TACH)


def lvm(x_columns="One", separator="\t", mark=".", segments=1, restarts=False, pause_s=0, unit="Volts", gain=1):
    text = f"LabVIEW Measurement|\nWriter_Version|2\nSeparator|{'Comma' if separator == ',' else 'Tab'}\n"
    text += f"Decimal_Separator|.\nX_Columns|{x_columns}\nDate|2026/03/01\n***End_of_Header***|\n|\n"
    for number, part in enumerate(np.array_split(NUMBERS, segments)):
        start_s = TIMES[part[0]] + number * pause_s
        x0 = 0 if restarts else start_s
        settings = {"Samples": len(part), "Date": "2026/03/01", "Time": f"10:00:{start_s:012.9f}"}
        settings |= {"X_Dimension": "Time", "X0": f"{x0:.10E}", "Delta_X": f"{DT:.6f}"}
        gap = "||" if x_columns == "Multi" else "|"
        text += "Channels|2||\n" + "".join(f"{key}|{value}{gap}{value}|\n" for key, value in settings.items())
        text += f"Y_Unit_Label|{unit}{gap}Volts|\n***End_of_Header***|||\n"
        text += "X_Value|DE|X_Value|Tach|Comment\n" if x_columns == "Multi" else "X_Value|DE|Tach|Comment\n"
        form = {"No": "|{1:f}|{2:f}", "One": "{0:f}|{1:f}|{2:f}", "Multi": "{0:f}|{1:f}|{0:f}|{2:f}"}[x_columns]
        body = rows(form, TIMES[: len(part)] + x0, gain * VOLTS[part], TACH[part])
        text += body.replace("\n", "|fan as found\n", 1) + "|\n"
    return text.replace(".", mark).replace("|", separator)


def mat(variables, **options):
    from scipy.io import savemat

    file = io.BytesIO()
    savemat(file, variables, **options)
    return file.getvalue()


def arrivals():
    """A terminal stamps each line when its USB packet comes, every 16 ms or so."""
    seconds = 58.5 + np.ceil(TIMES / 0.016) * 0.016
    return [f"14:03:{each:06.3f}" for each in seconds]


def batches(size=30, tach_later_ms=0):
    """Teleplot's lines of several samples."""
    text = ""
    for part in NUMBERS.reshape(-1, size):
        text += ">acc:" + rows("{:.2f}:{:.3f}", 1000 * TIMES[part], VOLTS[part]).strip().replace("\n", ";") + "§V\n"
        text += (
            ">tach:" + rows("{:.2f}:{:.2f}", 1000 * TIMES[part] + tach_later_ms, TACH[part]).replace("\n", ";") + "\n"
        )
    return text


def cut_at_both_ends(text):
    return text[3:-4]


MICROS = np.round(TIMES * 1e6).astype(np.int64)
PAIR = np.column_stack([VOLTS, TACH])
UNTIMED = rows("{:.4f},{:.2f}", VOLTS, TACH)
TEK = f"Model,MDO3014\nFirmware Version,1.26\n\nWaveform Type,ANALOG,ANALOG\nSample Interval,{DT},{DT}\n"

# Each file: how to make it, the tach's name, and the vibration channel's name and unit.
OSCILLOSCOPES = {
    "Rigol with a sequence": (
        lambda: (
            f"X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-6.0e-01,{DT:e}\n"
            + rows("{},{:.3e},{:.2e},", NUMBERS, VOLTS, TACH)
        ),
        "CH2",
        "CH1",
        "Volt",
    ),
    "Rigol with seconds": (lambda: "X,CH1,CH2,\nSecond,Volt,Volt,\n" + plain("{:e},{:e},{:e},"), "CH2", "CH1", "Volt"),
    "Rigol with tInc": (
        lambda: f"CH1(V),CH2(V),t0 = -0.6s, tInc = {DT:e},\n" + UNTIMED.replace("\n", ",,\n"),
        "CH2",
        "CH1(V)",
        "V",
    ),
    "Rigol with CH1V": (lambda: "Time(s),CH1V,CH2V\n" + plain(), "CH2", "CH1V", "V"),
    "Keysight with empty ends": (
        lambda: (
            "x-axis,1,3\nsecond,Volt,Volt\n-0.5008,,\n-0.5004,,\n" + plain("{:+E},{:+E},{:+E}") + "+0.7,,\n+0.7004,,\n"
        ),
        "3",
        "1",
        "Volt",
    ),
    "Keysight with settings": (
        lambda: (
            f",Channel 1,Channel 2\nRevision:,0,0\nType:,interpolation,interpolation\nPoints:,{COUNT},{COUNT}\n"
            f"XInc:,{DT:E},{DT:E}\nXOrg:,-0.5,-0.5\nXUnits:,second,second\nYUnits:,Volt,Volt\nData:,,\n" + plain()
        ),
        "Channel 2",
        "Channel 1",
        "Volt",
    ),
    "Tektronix with a title block": (
        lambda: TEK + "Vertical Units,mV,V\nProbe Attenuation,10,10\n,,\nLabel,,\nTIME,CH1,CH2\n" + plain(gain=1000),
        "CH2",
        "CH1",
        "mV",
    ),
    "Tektronix with times for each channel": (
        lambda: (
            "Model,MSO44\nChannel,CH1,,Channel,CH2\nVertical Units,mV,,Vertical Units,V\n\nTIME,CH1,,TIME,CH2\n"
            + plain("{0:e},{1:e},,{0:e},{2:e}", gain=1000)
        ),
        "CH2",
        "CH1",
        "mV",
    ),
    "Tektronix side by side": (side_by_side, "CH2", "CH1", "V"),
    "names under Source": (
        lambda: (
            f"Record Length,Analog:{COUNT}\nSample Interval,CH1:{DT:f} CH2:{DT:f}\nSource,CH1,CH2\nSecond,Volt,Volt\n"
            + plain()
        ),
        "CH2",
        "CH1",
        "Volt",
    ),
    "names among settings": (
        lambda: "Legend,DE,Tach\nCoupling,AC,DC\nGain,1.0,1.0\nTime (seconds) and data\n" + plain(),
        "Tach",
        "DE",
        "",
    ),
}
TABLES = {
    "gains below the names": (lambda: "Time,mV_DE,Tach\nGain,100,1\n" + plain(gain=1000), "Tach", "mV_DE", "mV"),
    "units above the names": (lambda: "s,mV,V\nTime,DE,Tach\n" + plain(gain=1000), "Tach", "DE", "mV"),
    "units far above": (
        lambda: "Unit,mV,V\nRange,5.0,10.0\nFan 7\nAs found\n\nLeft side\nTime,DE,Tach\n" + plain(gain=1000),
        "Tach",
        "DE",
        "mV",
    ),
    "units in brackets below": (lambda: "Time,DE,Tach\n(s),(mV),(V)\n" + plain(gain=1000), "Tach", "DE", "mV"),
    "microvolts in brackets": (lambda: "t [s],DE [µV],Tach [V]\n" + plain(gain=1e6), "Tach", "DE [µV]", "µV"),
    "a unit after a slash": (lambda: "Zeit/s,DE/mV,Tach/V\n" + plain(gain=1000), "Tach/V", "DE/mV", "mV"),
    "one unit for all": (
        lambda: f"# Units: mV\n# dt = 0.4 ms\nDE,Tach\n{rows('{:.1f},{:.2f}', 1000 * VOLTS, TACH)}",
        "Tach",
        "DE",
        "mV",
    ),
    "times with five digits": (
        lambda: "time,DE,Tach\n" + rows("{:.5g},{:f},{:f}", TIMES + 99.5, VOLTS, TACH),
        "Tach",
        "DE",
        "",
    ),
    "past midnight": (
        lambda: (
            "Time,DE,Tach\n"
            + rows("{}{:07.4f},{:f},{:f}", np.where(TIMES < 0.5, "23:59:", "00:00:"), (TIMES + 59.5) % 60, VOLTS, TACH)
        ),
        "Tach",
        "DE",
        "",
    ),
}
LABVIEW = {
    "lvm": (lvm, "Tach", "DE", "Volts"),
    "lvm without times": (lambda: lvm("No", unit="mV", gain=1000), "Tach", "DE", "mV"),
    "lvm with decimal commas": (lambda: lvm(mark=",", segments=2), "Tach", "DE", "Volts"),
    "lvm with commas between": (lambda: lvm("No", separator=",", segments=30), "Tach", "DE", "Volts"),
    "lvm with times for each": (lambda: lvm("Multi", mark=",", segments=3, unit="mV", gain=1000), "Tach", "DE", "mV"),
    "lvm whose times restart": (lambda: lvm(segments=12, restarts=True), "Tach", "DE", "Volts"),
}
MATLAB = {
    "mat with two rates": (lambda: mat({"DE": VOLTS[::2], "Key": TACH, "fs_DE": 1250, "Key_dt": DT}), "Key", "DE", ""),
    "mat vectors": (lambda: mat({"DE": VOLTS, "tach": TACH > 2.5, "Fs": RATE_HZ, "rpm": 1500}), "tach", "DE", ""),
    "mat with times last": (
        lambda: mat({"DE_mV": 1000 * VOLTS, "tach": TACH, "t": TIMES, "t_unit": "s"}, oned_as="column"),
        "tach",
        "DE_mV",
        "mV",
    ),
    "mat of rows": (lambda: mat({"data": PAIR.T.astype("f4"), "dt": DT}, do_compression=True), "2", "ch1", ""),
    "mat with a time column": (lambda: mat({"run": np.column_stack([TIMES, PAIR]), "fs": RATE_HZ}), "3", "ch2", ""),
    "mat struct": (
        lambda: mat(
            {
                "run": {
                    "data": PAIR,
                    "names": np.array(["DE", "Key"], object),
                    "units": ["V", "V"],
                    "sample_rate": RATE_HZ,
                }
            }
        ),
        "Key",
        "DE",
        "V",
    ),
    "mat struct for each": (
        lambda: mat({"DE": {"values": 1000 * VOLTS, "unit": "mV"}, "Key": {"values": TACH}, "info": {"fs": RATE_HZ}}),
        "Key",
        "DE",
        "mV",
    ),
    "mat struct array": (
        lambda: mat(
            {
                "out": {
                    "time": TIMES,
                    "signals": np.array([(VOLTS, "DE"), (TACH, "Key")], [("values", object), ("label", object)]),
                }
            }
        ),
        "Key",
        "DE",
        "",
    ),
    "mat version 4": (lambda: mat({"Tinterval": DT, "A": VOLTS, "B": TACH}, format="4"), "B", "A", ""),
}
SERIAL_LOGS = {
    "labels": (
        lambda: cut_at_both_ends(rows("us:{},acc:{:.3f},tach:{:.2f}", MICROS + 7_000_000, VOLTS, TACH)),
        "tach",
        "acc",
        "",
    ),
    "labels with units": (
        lambda: (
            "\x00\x02\x13boot\nSensor 1 found\n"
            + rows("t = {:.1f} ms  ax = {:.0f} mV  ir = {:.2f}", 1000 * TIMES, 1000 * VOLTS, TACH)
        ),
        "ir",
        "ax",
        "mV",
    ),
    "colours": (
        lambda: rows("\x1b[0;32mus:{} acc:{:.3f} tach:{:.2f}\x1b[0m", MICROS, VOLTS, TACH),
        "tach",
        "acc",
        "",
    ),
    "JSON lines": (lambda: rows('{{"micros": {}, "a0": {:.3f}, "a1": {:.2f}}}', MICROS, VOLTS, TACH), "a1", "a0", ""),
    "a line for each channel": (
        lambda: rows(">micros:{}\n>acc:{:.3f}\n>tach:{:.2f}", MICROS, VOLTS, TACH)[12:],
        "tach",
        "acc",
        "",
    ),
    "Teleplot with times and units": (
        lambda: rows(
            ">acc:{0:.1f}:{1:.0f}§mV|np\n>state:ok|t\n>tach:{0:.1f}:{2:.2f}|g",
            1.6e12 + 1000 * TIMES,
            1000 * VOLTS,
            TACH,
        )[30:],
        "tach",
        "acc",
        "mV",
    ),
    "Teleplot in batches": (lambda: batches().partition("\n")[2], "tach", "acc", "V"),
    "a terminal's stamps": (lambda: rows("{} -> acc:{:.3f} tach:{:.2f}", arrivals(), VOLTS, TACH), "tach", "acc", ""),
    "stamps and headings": (
        lambda: "[14:03:58.400] micros,acc,tach\n" + rows("[{}] {},{:.3f},{:.2f}", arrivals(), MICROS, VOLTS, TACH),
        "tach",
        "acc",
        "",
    ),
    "a bare stamp before labels": (lambda: rows("{} acc={:.3f} tach={:.2f}", MICROS, VOLTS, TACH), "tach", "acc", ""),
    "a 32-bit clock that wraps": (
        lambda: "micros,acc,tach\n" + rows("{},{:.3f},{:.2f}", (MICROS - 500_000) % 2**32, VOLTS, TACH)[:-9],
        "tach",
        "acc",
        "",
    ),
    "a 16-bit clock that wraps": (
        lambda: "t_us,acc,tach\n" + rows("{},{:.3f},{:.2f}", MICROS % 2**16, VOLTS, TACH),
        "tach",
        "acc",
        "",
    ),
    "no headings": (
        lambda: cut_at_both_ends(rows("{} {:.3f} {:.2f}", MICROS + 7_000_000, VOLTS, TACH)),
        "3",
        "ch2",
        "",
    ),
    "a packet number": (
        lambda: "fs=2500\nseq,acc,tach\n" + rows("{},{:.3f},{:.2f}", NUMBERS % 256, VOLTS, TACH),
        "tach",
        "acc",
        "",
    ),
}
MILLIVOLTS = {
    "a setting for each channel": lambda: (
        f"Model,DL850\nTraceName,DE,Tach\nBlockSize,{COUNT},{COUNT}\nVUnit,mV,V\nSampleRate,{RATE_HZ},{RATE_HZ}\n"
        f"HResolution,{DT},{DT}\nHOffset,0,0\nHUnit,s,s\n" + rows(",{:.2f},{:.2f}", 1000 * VOLTS, TACH)
    ),
    "a time interval": lambda: (
        "Time interval:,400.0uS,400.0uS\nindex,DE,Tach\n,mV,V\n" + rows("{},{:.2f},{:.2f}", NUMBERS, 1000 * VOLTS, TACH)
    ),
    "the unit in a sentence": lambda: "All values in mV\ntime (s),DE,Tach\n" + plain(gain=1000),
    "units between labels": lambda: rows("t={:.0f}us DE={:.1f}mV Tach={:.2f}", 1e6 * TIMES, 1000 * VOLTS, TACH),
}

FILES = OSCILLOSCOPES | TABLES | LABVIEW | MATLAB | SERIAL_LOGS
FILES |= {kind: (write, "Tach", "DE", "mV") for kind, write in MILLIVOLTS.items()}
