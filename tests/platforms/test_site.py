import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

from tests.platforms.support import run
from tests.support import ROOT


def test_the_manual_builds_and_is_searched_without_a_network(browser, tmp_path):
    run("mkdocs", "build", "--strict", "--site-dir", tmp_path, cwd=ROOT)
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        home, page, outside = f"http://127.0.0.1:{server.server_port}", browser.new_page(), []
        page.route(
            lambda url: not url.startswith(home),
            lambda route: (outside.append(route.request.url), route.abort()),
        )
        for name in "index", "gallery":
            page.goto(f"{home}/{name}.html")
            widths = page.eval_on_selector_all("img", "all => all.map(each => each.naturalWidth)")
            assert len(widths) >= 2
            assert all(widths)
        page.goto(f"{home}/search.html?q=read_reactivities")
        page.locator("#mkdocs-search-results a[href*='api.html']").first.wait_for()
        page.close()
        server.shutdown()
    assert outside == []
    assert 'href="motif-search.html"' in (tmp_path / "index.html").read_text()
