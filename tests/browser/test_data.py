from playwright.sync_api import expect

from isc_core import load_scenario
from isc_core.scenario.links import to_token
from isc_core.scenario.presets import DEFAULT_PRESET
from isc_core.tasks.calibrate.sample import synthetic_file

MARKUP = "<img src=x onerror=alert(1)>"
QUICK = load_scenario("tour").replace({"run.starts": 2}).alone(0)


def test_upload_correct_a_unit_apply_and_tune(dashboard):
    page = dashboard.open(f"s={to_token(QUICK)}&view=data").page
    mislabelled = synthetic_file().replace(
        b"Express speed (mph)", f"Express speed (km/h) {MARKUP}".encode()
    )
    dashboard.upload("detectors", MARKUP + ".csv", mislabelled)
    expect(page.get_by_text("1,344 rows used")).to_be_visible()
    expect(page.get_by_text(MARKUP + ".csv", exact=True)).to_be_visible()
    expect(page.get_by_role("row", name="v_free")).to_contain_text("43.")
    page.get_by_label("Unit of Express speed").select_option("mph")
    expect(page.get_by_role("row", name="v_free")).not_to_contain_text("43.")
    dashboard.settle().type("answers.length", "3", "options")

    highway = dashboard.click("Apply").scenario.highway
    assert (round(highway.v_free), round(highway.b, 1)) == (70, 0.3)
    assert dashboard.click("Undo").scenario == QUICK
    dashboard.click("Apply").click("Auto-tune on it")
    expect(page.get_by_role("group", name="Before and after")).to_be_visible()
    assert dashboard.click("Apply").scenario.highway == highway


def test_the_page_asks_and_a_bad_file_changes_nothing(dashboard):
    page = dashboard.open("view=data").page
    dashboard.upload("detectors", "a.csv", b"speed\n60\n61\n")
    expect(page.get_by_text("in miles (us) or kilometres")).to_be_visible()
    dashboard.choose("Units", "metric")
    expect(page.get_by_text("Mean speed 37.59 mph")).to_be_visible()
    for content, message in (
        (b"", "empty"),
        (bytes(range(256)), "binary"),
        (bytes(21_000_000), "limit here is 20 MB"),
    ):
        dashboard.upload("detectors", "b.csv", content)
        expect(page.get_by_role("alert").filter(has_text=message)).to_be_visible()
    expect(page.locator(".origin.earlier")).to_contain_text("chose earlier: a.csv")
    expect(page.get_by_role("group", name="Fitted parameters")).to_be_visible()
    assert dashboard.drop(page.get_by_text("The file is not kept"), "a.csv", b"speed\n60\n63\n")
    expect(page.get_by_text("Mean speed 38.21 mph")).to_be_visible()  # metric, as answered before
    assert dashboard.drop(page.locator("h1"), "elsewhere.csv", b"")
    expect(dashboard.settle().page.locator(".origin")).to_have_text(
        "The result below comes from a.csv."
    )
    assert dashboard.settle().scenario == load_scenario(DEFAULT_PRESET)
    expect(dashboard.click("Try the synthetic sample").plot("curve")).to_be_visible()


def test_a_station_and_a_zone_are_chosen_and_faulty_rows_kept(dashboard):
    page = dashboard.open("view=data").page
    rows = "".join(
        f"2024-03-05T{hour:02}:00:00Z,{place},{0 if 3 <= hour < 9 else 900 + hour}\n"
        for hour in range(24)
        for place in ("Elm", "Oak")
    )
    dashboard.upload("detectors", "a.csv", f"Time,Segment,Flow\n{rows}".encode())
    expect(page.get_by_text("holds 2 stations")).to_be_visible()
    dashboard.choose("Station", "Oak")
    expect(page.get_by_text("18 rows used")).to_be_visible()
    dashboard.choose("Time zone", "UTC-7")
    expect(page.get_by_role("row", name="weekday peak")).to_contain_text("at 16:00")
    page.get_by_label("Keep faulty rows").click()
    expect(page.get_by_text("24 rows used")).to_be_visible()


def test_a_corridors_column_is_given_its_role(dashboard):
    page = dashboard.open().click("Freeway").click("Road").click("Your data").page
    rows = "".join(
        f"2024-03-05 06:{minute:02},{place},{post},3,{1200 + minute},6{post}\n"
        for minute in (0, 15, 30, 45)
        for post, place in enumerate(("Elm", "Oak"))
    )
    dashboard.upload("corridor", "a.csv", f"Time,Site,Milepost,Lanes,Volume,Pace\n{rows}".encode())
    expect(page.get_by_text("a.csv has only flows")).to_be_visible()
    page.get_by_label("Role of Pace").select_option("speed")
    expect(page.get_by_text("Does traffic drive towards")).to_be_visible()
    expect(page.get_by_label("Role of Pace")).to_have_value("speed")
    dashboard.settle().check_access()
