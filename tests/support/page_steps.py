"""What a person does on a page, for tests in Chromium."""

from playwright.sync_api import expect


def fill(scope, values):
    """`values` maps labels to what is typed or chosen there."""
    for label, value in values.items():
        control = scope.get_by_label(label, exact=True).last
        if control.evaluate("it => it.tagName") == "SELECT":
            control.select_option(value)
        else:
            control.fill(str(value))


def press(scope, name):
    """Press a button, and wait for the page that it leads to."""
    with getattr(scope, "page", scope).expect_navigation():
        scope.get_by_role("button", name=name, exact=True).click()


def follow(scope, name):
    with getattr(scope, "page", scope).expect_navigation():
        scope.get_by_role("link", name=name, exact=True).first.click()


def unfold(page, summary):
    folded = page.locator("details", has=page.locator("summary").get_by_text(summary, exact=True))
    folded.locator("summary").click()
    return folded


def card(page, title):
    return page.get_by_role("region", name=title, exact=True)


def row(scope, text):
    return scope.locator("tbody tr", has_text=text)


def shows(scope, text):
    expect(scope.locator("main") if hasattr(scope, "goto") else scope).to_contain_text(text)
