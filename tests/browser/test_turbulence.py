"""From a buoy's files to a compensated TI, and from a trial's sensitivities to a type's class."""

from playwright.sync_api import expect

from campaigns.jobs.worker import run_pending
from tests.cast import Cast
from tests.turbulence.served import classification_trial, motion_files, with_records


def test_the_oem_compensates_motion_and_sees_the_bias_fall(visitor):
    cast, page = Cast(), visitor.page
    visitor.sign_in(cast.oem)
    visitor.open(f"/trials/{with_records(cast).pk}/turbulence/motion/")
    visitor.press("Compensate files")
    assert visitor.faults() == []
    for label, role in (("Wind vectors", "wind"), ("Motion", "motion")):
        file = {"name": f"{role}.csv", "mimeType": "text/csv", "buffer": motion_files()[role]}
        page.get_by_label(label, exact=True).set_input_files(file)
    visitor.press("Compensate")
    expect(page.get_by_text("Queued", exact=True)).to_be_visible()
    run_pending()
    expect(page.get_by_text("5 of 6 intervals compensated")).to_be_visible()
    page.get_by_role("link", name="Details").click()
    expect(page.get_by_role("cell", name="Gap in the motion")).to_be_visible()
    assert (visitor.plots(), visitor.faults()) == (2, [])
    visitor.press("Turbulence intensity")
    expect(page.get_by_text("Where motion is compensated")).to_be_visible()
    assert (visitor.plots(), visitor.faults()) == (7, [])


def test_the_verifier_drops_a_variable_and_issues_a_classification(visitor):
    cast, page = Cast(), visitor.page
    visitor.sign_in(cast.verifier)
    visitor.open(f"/trials/{classification_trial(cast, twin=True).pk}/conditions/")
    assert visitor.faults() == []
    visitor.press("Sensitivity and class")
    page.get_by_role("combobox", name="Variable").select_option("wave_height_max")
    page.get_by_label("Reason").fill("It follows significant wave height.")
    visitor.press("Drop it in my name")
    visitor.finish_jobs()
    expect(page.get_by_text("gives class 4.2")).to_be_visible()
    assert visitor.faults() == []
    visitor.press("the type’s classification")
    visitor.press("Issue a classification")
    page.get_by_label("Added uncertainty while").fill("0.5")
    page.get_by_label("rests on").fill("One trial so far.")
    visitor.press("Issue it in my name")
    expect(page.get_by_text("Preliminary class 4.2")).to_be_visible()
    assert (visitor.plots(), visitor.faults()) == (1, [])
