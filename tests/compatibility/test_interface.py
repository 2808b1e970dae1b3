"""The names on which scripts rely. A release may add to them, and changes none."""

import inspect

import click
import pytest

import moorline
from moorline.cli import main

SIGNATURES = {
    "verify": "(trial_file)",
    "read": "(*files, **options)",
    "parse_settings": "(data)",
    "assess_kpis": "(settings, device, reference=None, *, now=None)",
    "assess_uncertainty": "(settings, result, upstream=None)",
    "hand_down": "(result)",
    "cleaned_series": "(trial_file, height_m=None)",
}
# A flag that takes a value ends in "=", followed by its choices if it has any.
USAGE = {
    "serve": "--port= --host= --demo --reset-password",
    "read": "FILES... --csv --timezone= --stamp=start|end --date-order=dmy|mdy "
    "--clock-offset-min= --missing= --column= --unit= --serial=",
    "exclusions": "LOG TRIAL --side=device|reference --date-order=dmy|mdy",
    "task43 certificate": "DOCUMENT --column= --schema=",
    "task43 export": "TRIAL --side=device|reference --out= --author= --organisation= --serial= "
    "--oem= --cleaned",
    "task43 station": "DOCUMENT --side=device|reference --files= --location= --schema=",
    "verify": "TRIAL --json --out= --require=stage2|stage3",
    "export": "TRIAL --format=csv|windographer|tab --out= --height=",
    "monthly": "TRIAL --month= --out=",
    "simulate": "FOLDER --days= --slope= --seed=",
    "reproduce": "BUNDLE --all",
    "drift": "BEFORE AFTER --json",
    "stage": "DOSSIER --json",
    "compensate": "WIND... --motion= --gps= --records= --settings= --out= --example=",
    "import": "PATH --org= --type= --maker= --unit= --site= --reference= "
    "--purpose=onshore|type|unit|classification",
    "adduser": "NAME --org= --email= --manager --new-password --token",
    "push": "PATHS... --url= --trial= --side=device|reference --wait --timeout= --retries= --quiet",
    "backup": "PATH",
    "restore": "PATH --replace --files-only",
    "check": "PATH",
    "manage": "ARGUMENTS...",
}


def commands(group, prefix=""):
    for name in group.list_commands(None):
        command = group.get_command(None, name)
        if isinstance(command, click.Group):
            yield from commands(command, f"{name} ")
        else:
            yield prefix + name, command


def usage(command):
    for parameter in command.params:
        if isinstance(parameter, click.Argument):
            yield parameter.name.upper() + "..." * (parameter.nargs < 0)
        else:
            choices = "|".join(getattr(parameter.type, "choices", ()))
            for flag in (*parameter.opts, *parameter.secondary_opts):
                yield flag if parameter.is_flag else f"{flag}={choices}"


def test_the_public_names_are_these():
    assert set(moorline.__all__) == {*SIGNATURES, "InputError"}
    error = moorline.InputError("is empty", file="a.csv", line=3)
    assert (error.cause, error.file, error.line) == ("is empty", "a.csv", 3)


@pytest.mark.parametrize("name", SIGNATURES)
def test_a_public_function_keeps_its_signature(name):
    parameters = inspect.signature(getattr(moorline, name)).parameters.values()
    bare = inspect.Signature([each.replace(annotation=each.empty) for each in parameters])
    assert str(bare) == SIGNATURES[name]


def test_every_command_keeps_its_arguments_and_flags():
    found = {name: list(usage(command)) for name, command in commands(main)}
    for name, pinned in USAGE.items():
        assert set(pinned.split()) <= set(found[name]), name
        arguments = [word for word in found[name] if word[0] != "-"]
        assert arguments == [word for word in pinned.split() if word[0] != "-"], name


def test_a_reading_key_that_only_the_settings_hold_is_refused_and_not_ignored(tmp_path):
    (path := tmp_path / "buoy.csv").write_text("time,speed@100\n2025-03-01T00:20:00Z,8\n")
    settings = moorline.parse_settings({"device": {"clock_offset_min": -20}})
    with pytest.raises(moorline.InputError, match=r"device\.clock_offset_min"):
        moorline.assess_kpis(settings, moorline.read(path))
    result = moorline.assess_kpis(settings, moorline.read(path, clock_offset_min=-20))
    assert result.period.start.minute == 0
