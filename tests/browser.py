"""Pages in a real browser."""

from contextlib import contextmanager

import pandas as pd


@contextmanager
def opened(browser, file, *, width=375):
    """Open a page, and fail afterwards if it logged or raised anything, or asked for a file."""
    page, trouble = browser.new_page(viewport={"width": width, "height": 700}), []
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("dialog", trouble.append)
    page.on(
        "request", lambda request: request.url.endswith(file.name) or trouble.append(request.url)
    )
    page.goto(file.as_uri())
    page.wait_for_selector("body[data-ready]")
    yield page
    page.close()
    assert not trouble


def downloaded(page, figure):
    with page.expect_download() as download:
        page.click(f"#{figure} .download")
    return pd.read_csv(download.value.path())
