from playwright.sync_api import expect

from tests.browser.driver import serious_faults

FITS = """() => ['html', 'main'].map(name => document.querySelector(name))
    .every(box => box.scrollHeight <= box.clientHeight && box.scrollWidth <= box.clientWidth)"""
HIDE = """hidden => {
    Object.defineProperty(document, 'hidden', {value: hidden, configurable: true});
    document.dispatchEvent(new Event('visibilitychange'));
}"""
BALL_MOVES = """async () => {
    const ball = document.querySelector('.how-handle');
    const before = ball.style.translate;
    for (let frame = 0; frame < 5; frame++) await new Promise(requestAnimationFrame);
    return ball.style.translate !== before;
}"""


def test_it_plays_without_the_server_stops_when_hidden_and_fits_a_laptop(dashboard):
    dashboard.page.emulate_media(reduced_motion="no-preference")
    page = dashboard.open("preset=slow-dither&view=how&how_controller=hmisc").page
    requests = []

    def note(request):
        requests.append(request.url)

    page.on("request", note)
    assert page.evaluate(BALL_MOVES)
    page.evaluate(HIDE, True)
    assert not page.evaluate(BALL_MOVES)
    page.evaluate(HIDE, False)
    assert page.evaluate(BALL_MOVES)
    dashboard.click("Pause")
    page.remove_listener("request", note)
    assert [url for url in requests if "_dash-update" in url] == []
    assert page.evaluate(FITS)
    assert serious_faults(page) == []


def test_a_lecturer_steps_moves_the_ball_and_slows_the_road(dashboard):
    page = dashboard.page
    dashboard.open("preset=slow-dither&view=how").click("Step one period")
    expect(page.get_by_role("slider", name="Time", exact=True)).to_have_attribute(
        "aria-valuetext", "36 min"
    )
    page.get_by_role("slider", name="Starting toll").press("ArrowLeft")
    page.wait_for_function("tollTuner.get('scenario.run.u0') === 7.75")

    ball = page.locator(".how-handle").bounding_box()
    plot = page.locator("[data-chart=ball] canvas").bounding_box()
    page.mouse.move(ball["x"] + 22, ball["y"] + 22)
    page.mouse.down()
    page.mouse.move(plot["x"] + 0.35 * plot["width"], ball["y"], steps=4)
    page.mouse.up()
    dashboard.settle().click("Step one period").click("Step one period")
    expect(page.locator(".how-caption")).to_contain_text("negative")

    page.get_by_role("button", name="Highway", exact=True).focus()
    box = page.locator(".how-detail input[type=text]").first
    box.fill("3")
    box.press("Enter")
    expect(page.locator(".how-caption")).to_contain_text("phase lag")
    page.keyboard.press("Escape")
    expect(page.locator(".how-detail")).to_have_count(0)
