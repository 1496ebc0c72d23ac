"""`evenhand settle`."""

import json

import pytest
from command_helpers import ESTATE, in_process

HOUSE, ROOMS = ESTATE.with_name("house.csv"), ESTATE.with_name("rooms.csv")
PLAIN = "Name,house,car\nAnn,390,10\nBob,380,20\n"


@pytest.fixture
def written(tmp_path):
    def write(text, name="values.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def payments(capsys, *arguments):
    status, out, err = in_process(capsys, "settle", *arguments, "--format", "json")
    assert status == 0, err
    return list(json.loads(out)["payments"].values())


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (PLAIN, ["--cash", "80"]),
        (PLAIN, ["--cash", "$80.00"]),
        ("Name,house,car,Account\nAnn,390,10,80\nBob,380,20,80\n", ["--cash", "account"]),
        ("Name,house,car,Account\nAnn,390,10,80\nBob,380,20,\n", ["--cash", "Account"]),
        (PLAIN + "Account,80,\n", ["--cash", "Account"]),
        ("Item,Ann,Bob\nhouse,390,380\ncar,10,20\nAccount,80,80\n", ["--transpose", "--cash", "Account"]),
    ],
)
def test_the_cash_is_an_amount_a_column_or_a_row(capsys, written, text, flags):
    assert payments(capsys, written(text), *flags) == [-145, 225]


@pytest.mark.parametrize("amount", ["80000", "80,000", "80.000", "80 000", "8e4", "80.000,00 €"])
def test_thousands_may_be_set_apart(capsys, written, amount):
    assert sum(payments(capsys, written(PLAIN), "--cash", amount)) == 80_000


def test_limits_by_name_from_a_file_and_from_a_column(capsys, written):
    with_column = written("Name,house,car,Budget\nAnn,390,10,50\nBob,380,20,0\n", "with.csv")
    for file, limits in (
        (written(PLAIN), "Ann=50,Bob=0"),
        (written(PLAIN), "50,0"),
        (written(PLAIN), written("Name,Budget\nAnn,$50\nBob,$0\n", "limits.csv")),
        (with_column, "Budget"),
    ):
        assert payments(capsys, file, "--max-payment", limits) == [-50, 50]


def test_a_rent_means_one_room_each_unless_quotas_are_given(capsys, written):
    file = written("Name,big,small,box\nAnn,600,500,10\nBob,500,300,20\n")
    assert "Unassigned: box." in in_process(capsys, "settle", file, "--rent", "900").out
    assert payments(capsys, file, "--rent", "900") == [-400, -500]
    assert "big, small" in in_process(capsys, "settle", file, "--rent", "900", "--max-items", "2").out


@pytest.mark.parametrize(
    ("cells", "shown"),
    [
        ("$100,$40,$0", "$33.33"),
        ("100 kr,40 kr,0 kr", "33.33 kr"),
        ("¥100,¥40,¥0", "¥33 "),
        ("100,40,0", " 33.33"),
    ],
)
def test_amounts_keep_the_currency_and_its_smallest_unit(capsys, written, cells, shown):
    file = written(
        "Name,house\n"
        + "".join(f"{who},{cell}\n" for who, cell in zip(["Ann", "Bob", "Cy"], cells.split(","), strict=True))
    )
    assert shown in in_process(capsys, "settle", file).out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--rent", "1800", "--max-payment", "500"], "300 short"),
        (["--rent", "-5"], "--rent must be 0 or more"),
        (["--rent", "5", "--cash", "5"], "not allowed with"),
        (["--cash", "cellar"], "neither an amount"),
        (["--cash", "attic"], "must be one amount"),
        (["--cash", "$5"], "but the file is in £"),
        (["--max-payment", "20,000,000"], "write 20,000,000 as 20000000"),
        (["--normalize"], "normalize"),
        (["--rent", "900", "--ignore", "attic"], "only 2 rooms"),
    ],
)
def test_refusals(capsys, flags, message):
    status, out, err = in_process(capsys, "settle", ROOMS, *flags)
    assert (status, out) == (2, "")
    assert message in err


def test_an_account_that_is_given_out_whole_is_pointed_out(capsys):
    for command in ("fairest", "settle"):
        assert "--cash 'bank account'" in in_process(capsys, command, HOUSE).err


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda saved: saved["payments"].update(Ada=-1), "add up to"),
        (lambda saved: saved["money"].update(envy_free=True), "would rather have"),
        (lambda saved: saved["money"].update(max_payment={"Ada": 5}), "more than --max-payment"),
        (lambda saved: saved["money"].update(max_payment={}), "not the fairest"),
        (lambda saved: saved["money"].update(cash=[None]), "cash"),
        (lambda saved: saved.update(money=3), "money must be an object"),
        (lambda saved: saved.pop("money"), "no result of settle"),
        (lambda saved: saved.pop("payments"), "payments must hold"),
    ],
)
def test_a_saved_result_verifies_until_it_is_edited(capsys, tmp_path, edit, message):
    path = tmp_path / "result.json"
    in_process(capsys, "settle", HOUSE, "--cash", "bank account", "--max-payment", "100000", "-o", path)
    status, out, _ = in_process(capsys, "verify", HOUSE, path)
    assert status == 0
    assert "cash: 80000" in out
    saved = json.loads(path.read_text(encoding="utf-8"))
    edit(saved)
    path.write_text(json.dumps(saved), encoding="utf-8")
    status, _, err = in_process(capsys, "verify", HOUSE, path)
    assert status == 1
    assert message in err


def test_private_output_shows_payments_and_no_values(capsys):
    out = in_process(capsys, "settle", ROOMS, "--rent", "1800", "--private").out
    assert "of the rent" in out
    assert "£700" not in out


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
@pytest.mark.parametrize("command", ["settle", "fairest"])
def test_an_audit_says_that_it_leaves_out_the_payments_in_a_file(capsys, written, command, ending):
    values = written(PLAIN)
    result = values.with_name(f"result.{ending}")
    assert in_process(capsys, command, values, "-o", result).status == 0
    status, out, _ = in_process(capsys, "audit", values, result)
    assert (status, "The payments are left out" in out) == (0, command == "settle")


@pytest.mark.parametrize(("name", "is_suggested"), [("house.csv", True), ("bids.csv", False)])
def test_settle_is_suggested_for_property_alone(capsys, name, is_suggested):
    assert ("settle can" in in_process(capsys, "fairest", HOUSE.with_name(name)).out) == is_suggested
