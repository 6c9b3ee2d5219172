"""What only the browser does to a map: it places the names, follows the theme and lays the tiles."""

import io
import itertools

from PIL import Image
from playwright.sync_api import expect

from tests.browser.visitor import RAINSCALE, Visitor, serve

_BOXES = "nodes => nodes.map(node => node.getBoundingClientRect().toJSON())"


def overlap(one, other):
    across = min(one["right"], other["right"]) - max(one["left"], other["left"])
    down = min(one["bottom"], other["bottom"]) - max(one["top"], other["top"])
    return across > 1 and down > 1


def brightness(visitor):
    picture = Image.open(io.BytesIO(visitor.page.locator("iframe").screenshot()))
    return picture.convert("L").resize((1, 1), Image.Resampling.BOX).getpixel((0, 0))


def test_names_cover_nothing_at_any_width_and_the_map_follows_the_theme_and_takes_tiles(browser, tmp_path):
    with serve(RAINSCALE, tmp_path, "--online") as address, Visitor(browser, address, height=1000) as visitor:
        for width in (390, 1366):
            visitor.page.set_viewport_size({"width": width, "height": 1000})
            visitor.open("stations")
            expect(visitor.gauges_on_map).to_have_count(14)
            expect(visitor.map.locator(".town").first).to_be_visible()
            expect(visitor.map.locator(".name", has_text="Mehrabad")).to_be_visible()
            names = visitor.map.locator(".name, .town:not(.town-mark)").evaluate_all(_BOXES)
            gauges = visitor.gauges_on_map.evaluate_all(_BOXES)
            assert not any(overlap(*pair) for pair in itertools.combinations(names, 2))
            assert not any(overlap(*pair) for pair in itertools.product(names, gauges))
            frame_width = visitor.page.locator("iframe").bounding_box()["width"]
            assert all(0 < box["left"] < box["right"] < frame_width for box in gauges)
        expect(visitor.page.locator("iframe")).to_have_attribute("title", "Map of the gauges")

        assert brightness(visitor) > 200
        visitor.page.emulate_media(color_scheme="dark")
        expect(visitor.map.locator("body.dark")).to_be_attached()
        assert brightness(visitor) < 80

        tile = io.BytesIO()
        Image.new("RGB", (256, 256), "white").save(tile, "PNG")
        visitor.page.route("**/*/*/*.png", lambda route: route.fulfill(body=tile.getvalue()))  # none leaves the browser
        visitor.click("Background map (needs internet)")
        expect(visitor.map.locator("body.tiled")).to_be_attached()
        expect(visitor.map.get_by_role("link", name="OpenStreetMap")).to_be_visible()
