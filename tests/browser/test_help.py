from playwright.sync_api import expect


def test_help_opens_the_manual_at_the_open_tab_and_escape_closes_it(dashboard):
    page = dashboard.open("view=how").click("Read about this tab").page
    manual = page.frame_locator("dialog iframe")
    expect(manual.locator("[aria-current=page]")).to_contain_text("extremum seeking")
    manual.get_by_role("navigation").get_by_role("link", name="Units").click()
    expect(manual.locator("h1")).to_contain_text("Units")
    manual.locator("h1").click()
    page.keyboard.press("Escape")
    expect(page.locator("dialog")).to_have_count(0)
