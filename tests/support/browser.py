"""Looking at a page in Chromium."""

import html
import json
import re
import shutil
import subprocess

import pytest

# A page of the test's own, which frames the one to be looked at.
_FRAME = """<!DOCTYPE html><iframe src="page.html" width="WIDTH" height="800"></iframe><script>
onload = () => {
  const page = frames[0].document, all = query => [...page.querySelectorAll(query)];
  const seen = (() => {SCRIPT})();
  seen.overflow = page.documentElement.scrollWidth - page.documentElement.clientWidth;
  document.body.textContent = JSON.stringify(seen);
};
</script>"""


def inspect_page(page, width, script, folder):
    """The object that some JavaScript returns. It has `page`, and `all` for a query."""
    browser = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
    if not browser:
        pytest.skip("Chromium is not installed")
    (folder / "page.html").write_text(page, encoding="utf-8")
    frame = folder / "frame.html"
    frame.write_text(_FRAME.replace("WIDTH", str(width)).replace("SCRIPT", script))
    command = [
        *(browser, "--headless", "--no-sandbox", "--disable-gpu", "--allow-file-access-from-files"),
        *("--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"),
        *(f"--user-data-dir={folder / 'profile'}", "--dump-dom", frame.as_uri()),
    ]
    dom = subprocess.run(command, capture_output=True, check=True, timeout=300).stdout.decode()
    return json.loads(html.unescape(re.search("<body>(.*)</body>", dom, re.DOTALL)[1]))
