"""The holonic page, in a real browser."""

from playwright.sync_api import expect

from tests.browser import headline, open_tab


def test_moves_raise_the_profit_and_give_a_floor_plan(page, address):
    page.goto(f"{address}/holonic")
    expect(headline(page)).to_have_text("10,279")
    open_tab(page, "Published")
    expect(page.get_by_text("Ours earns 10% more")).to_be_visible()
    open_tab(page, "Floor plan")
    page.get_by_role("button", name="Allow moves between cells", exact=True).click()
    expect(headline(page)).to_have_text("11,521")
    expect(page.get_by_text("Where CRAFT puts the cells")).to_be_visible()
    open_tab(page, "Moves")
    expect(page.get_by_text("+1,242").last).to_be_visible()
