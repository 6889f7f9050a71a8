"""The lab's first screen: its playhead, its few words, and what it hides from a player."""

import re

from playwright.sync_api import expect

from isc_core import load_scenario
from isc_core.scenario.links import to_token
from tests.browser.driver import Dashboard

# Keeps what each canvas has had written on it since it was last cleared.
NOTE_CANVAS_TEXT = """
    window.written = new Map();
    const pen = CanvasRenderingContext2D.prototype;
    const { clearRect, fillText } = pen;
    pen.clearRect = function (...box) { written.set(this, []); clearRect.apply(this, box); };
    pen.fillText = function (text, ...place) {
        written.get(this)?.push(text);
        fillText.call(this, text, ...place);
    };
"""
TEXT_ON_SCREEN = """() => {
    const texts = [...written.values()].flat();
    const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    while (walker.nextNode()) {
        const holder = walker.currentNode.parentElement;
        const box = holder.getBoundingClientRect();
        const isSeen = holder.checkVisibility() && box.width > 1 && box.top < innerHeight;
        if (isSeen || holder.selected && holder.closest("select").checkVisibility()) {
            texts.push(walker.currentNode.data);
        }
    }
    return texts.join(" ");
}"""


def test_the_first_screen_has_few_words_and_does_not_scroll(tab, url):
    tab.add_init_script(NOTE_CANVAS_TEXT)
    Dashboard(tab, url).open()
    words = [word for word in tab.evaluate(TEXT_ON_SCREEN).split() if re.search("[A-Za-z]", word)]
    assert words.count("Momentum") >= 2
    assert len(words) <= 230
    assert tab.locator("main").evaluate("node => node.scrollHeight <= node.clientHeight")


def test_the_road_plays_by_itself_with_no_request(tab, url):
    dashboard = Dashboard(tab, url).open()
    requests = []
    tab.on("request", lambda request: requests.append(request.url))
    tab.get_by_label("Playback speed").select_option("8")
    expect(tab.locator(".transport > output")).to_have_text("3 h 45 min")
    expect(tab.locator(".toll-sign b")).to_have_text(re.compile(r"^\$4\.\d\d$"))
    assert requests == []
    assert dashboard.faults == []


def test_with_reduced_motion_the_run_is_finished_and_keys_move_the_playhead(dashboard):
    page = dashboard.open().page
    playhead = page.get_by_role("slider", name="Playhead on the charts")
    expect(playhead).to_have_attribute("aria-valuetext", "3 h 45 min")
    scores = page.locator(".standings .score").all_inner_texts()
    assert all(score in verdict for score, verdict in zip(scores, dashboard.verdicts, strict=True))
    playhead.press("Home")
    playhead.press("PageUp")
    expect(playhead).to_have_attribute("aria-valuetext", "22 min")
    expect(page.locator(".standings .score").first).not_to_have_text(scores[0])


def test_a_failed_controller_says_so_in_one_warning(dashboard):
    scenario = load_scenario("four-controllers").replace({"run.starts": 3, "hmisc.k": 1000})
    page = dashboard.open(f"s={to_token(scenario)}").page
    expect(page.locator(".standings .failure")).to_have_count(1)
    expect(page.locator(".simulate-warning")).to_contain_text("HMISC")


def test_by_hand_the_curves_and_the_future_are_hidden(dashboard):
    scenario = load_scenario("four-controllers").replace(
        {
            "run.starts": 1,
            "controllers": [{"kind": "gisc"}, {"kind": "fixed", "id": "you", "toll": 7}],
        }
    )
    page = dashboard.open(f"s={to_token(scenario)}").page
    playhead = page.get_by_role("slider", name="Playhead on the charts")
    playhead.press("Home")
    playhead.press("PageUp")
    page.evaluate("tollTuner.set({'options.by_hand': true})")
    expect(page.locator("[data-curve=cost] canvas")).to_be_hidden()
    expect(page.locator(".toll-sign b")).to_have_text("$7.00")
    dashboard.settle().plot("toll").hover(position={"x": 55, "y": 30})
    expect(page.locator(".readings")).to_contain_text("You")
    dashboard.plot("toll").hover(position={"x": 550, "y": 30})
    expect(page.locator(".readings")).to_have_count(0)


def test_moving_the_playhead_by_steps_leaves_the_picture_of_one_jump(dashboard):
    """A step repaints only the strip that the playhead crosses."""
    dashboard.page.emulate_media(reduced_motion="reduce")
    playhead = dashboard.open().page.get_by_role("slider", name="Playhead on the charts")
    canvas = dashboard.plot("toll").locator("canvas")
    pixels = """node => node.getContext("2d").getImageData(0, 0, node.width, node.height).data"""

    playhead.press("Home")
    playhead.press("PageUp")
    jumped = canvas.evaluate_handle(pixels)
    playhead.press("Home")
    at_start = canvas.evaluate_handle(pixels)
    for _ in range(10):
        playhead.press("ArrowRight")
    stepped = canvas.evaluate_handle(pixels)

    count_unlike = """(one, other) => one.filter((value, index) =>
        index % 4 === 3 && Math.abs(value - other[index]) > 64).length"""
    assert jumped.evaluate(count_unlike, at_start) > 100
    assert jumped.evaluate(count_unlike, stepped) == 0
