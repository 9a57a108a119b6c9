"""The data page, in a real browser."""

from playwright.sync_api import expect

from tests.browser import choose, headline

FILE = b"Teil,machine\n<b>A</b>,M1\n<b>A</b>,M2\nB,M1\nB,M2\nC,M3\nC,M4\n"


def type_in_cell(page, row, text):
    """The fourth of the seven equal columns is the machine. The grid is a canvas, so it goes by keys."""
    grid = page.get_by_test_id("stDataFrame").last
    grid.scroll_into_view_if_needed()
    box = grid.bounding_box()
    page.mouse.click(box["x"] + 0.5 * box["width"], box["y"] + 35 * row + 52)
    page.wait_for_timeout(400)
    page.keyboard.press("Enter")
    entry = page.locator("#portal textarea")
    entry.fill(text)
    entry.press("Enter")


def test_upload_correct_a_column_edit_twice_and_open_a_model(page, address):
    page.goto(f"{address}/data")
    page.locator("input[type=file]").set_input_files({"name": "ours.csv", "mimeType": "text/csv", "buffer": FILE})
    expect(page.get_by_text("no column for the part")).to_be_visible()
    choose(page, "Part column", "Teil")
    page.get_by_role("button", name="Use this shop").click()
    expect(page.get_by_text("ours: 3 parts on 4 machines")).to_be_visible()
    page.wait_for_timeout(1000)
    for row, machine in ((0, "M5"), (2, "M6"), (4, "M7")):
        type_in_cell(page, row, machine)
        expect(page.get_by_text(f"ours, edited: 3 parts on {machine[1]} machines")).to_be_visible()
    page.get_by_role("button", name="Undo").click()
    expect(page.get_by_text("ours, edited: 3 parts on 6 machines")).to_be_visible()
    page.get_by_test_id("stPageLink").get_by_text("Matrix").click()
    expect(headline(page)).to_contain_text("%")
    expect(page.locator(".st-key-before .xtick").first).to_have_text("<b>A</b>")
