"""What a user does on the page."""

from playwright.sync_api import expect

SLOW = 90_000  # a first run compiles


def verdict(page):
    expect(page.locator("#answers")).to_have_attribute("aria-busy", "false", timeout=SLOW)
    expect(page.get_by_role("status")).not_to_contain_text("pending", timeout=SLOW)
    return page.get_by_role("status").inner_text()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click(timeout=SLOW)


def enter(page, name, text):
    page.locator(f"#field-{name}").fill(text)
    page.locator(f"#field-{name}").blur()
    return verdict(page)


def save(page):
    press(page, "Save")
    expect(page.locator("#subtitle")).to_contain_text(", saved")


def search(page):
    press(page, "Search")
    expect(page.locator("#start")).to_be_enabled(timeout=SLOW)
    return verdict(page)
