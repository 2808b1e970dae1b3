"""The core pages under axe, at a phone's width and by keyboard."""

from datetime import UTC, datetime, timedelta
from urllib.parse import urljoin, urlsplit

from playwright.sync_api import expect

from campaigns.accounts import invitations, passwords
from campaigns.trials.services import campaigns
from campaigns.trials.settings import own_settings
from tests.browser.visitor import PHONE

START = datetime(2024, 3, 1, tzinfo=UTC)
OF_A_TRIAL = (
    *("", "availability/", "coverage/", "speed/", "data/", "diagnostics/"),
    *("history/", "uploads/", "events/", "participants/", "waivers/", "settings/"),
    *("settings/device/", "settings/mast/", "settings/task43/"),
    *("uncertainty/", "settings/criteria/?copy=tno-2019"),
)
OTHERS = ("/", "/trials/", "/trials/new/", "/jobs/", "/notices/", "/tokens/", "/organisations/")
OF_THE_FLEET = ("/fleet/", "/fleet/references/new/")
BY_KEYBOARD = ("", "data/", "uploads/", "settings/device/", "/trials/new/")


def test_the_pages_are_free_of_faults(cast, visitor):
    period = {"start": START, "end": START + timedelta(90), "as_of": START + timedelta(2)}
    campaigns.update_settings(cast.trial, period, by=cast.owner)
    cast.analyse(days=2, heights=(80, 100))
    cast.analyse(days=2, heights=(80, 100), slope=1.9438)
    plain = cast.upload("device", b"Date,Spd80m\n2024-03-01 00:00,3")
    mapping = f"uploads/{plain.pk}/"
    reference = f"/fleet/references/{cast.trial.reference_id}/"
    _, invitation = invitations.invite(cast.viewer_org, "new@example.org", by=cast.viewer)
    links = (urlsplit(link).path for link in (invitation, passwords.reset_link(cast.oem, by=None)))
    faults = {}
    for address in ("/sign-in/", "/password-reset/", *links):
        visitor.open(address)
        faults[address] = visitor.faults()
    visitor.sign_in(cast.verifier)
    for address in (*OF_A_TRIAL, mapping, *OTHERS, *OF_THE_FLEET, reference):
        visitor.open(urljoin(cast.trial.get_absolute_url(), address))
        faults[address] = visitor.faults(keyboard=address in BY_KEYBOARD)
    assert {address: found for address, found in faults.items() if found} == {}


def test_rows_are_added_and_removed_in_a_form(cast, visitor):
    page = visitor.page
    visitor.sign_in(cast.owner)
    visitor.open(f"/trials/{cast.trial.pk}/settings/device/")
    for degrees in ("5", "-7.5"):
        visitor.press("Add a row to Dated corrections")
        page.locator(".row").last.get_by_label("Direction offset (°)").fill(degrees)
    visitor.press("Remove")
    visitor.press("Save")
    expect(page.get_by_text("The settings were saved")).to_be_visible()
    cast.trial.refresh_from_db()
    (correction,) = own_settings(cast.trial).device.corrections
    assert correction.direction_offset_deg == -7.5
    visitor.open(f"/trials/{cast.trial.pk}/history/")
    label, value = (page.locator(f".changes {tag}").first.bounding_box() for tag in ("dt", "ins"))
    assert abs(value["y"] - label["y"]) < 5, "a changed value stands beside its label"


def test_a_printed_page_keeps_its_name_and_drops_the_controls(cast, visitor):
    visitor.sign_in(cast.owner)
    visitor.open(f"/trials/{cast.trial.pk}/settings/")
    visitor.page.emulate_media(media="print")
    expect(visitor.page.locator("h1")).to_be_visible()
    expect(visitor.page.locator("nav a:visible, button:visible")).to_have_count(0)


def test_density_maps_and_two_months_are_drawn_on_a_phone(cast, visitor):
    cast.analyse(days=40)
    visitor.sign_in(cast.viewer)
    visitor.page.set_viewport_size(PHONE)
    for tab in ("speed", "direction"):
        assert visitor.open(f"/trials/{cast.trial.pk}/{tab}/") > 2
        area = visitor.page.locator("[data-plot] .heatmaplayer image").first.bounding_box()
        assert area["width"] > 120 and area["height"] > 120
