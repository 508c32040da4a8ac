"""Remake the pictures in docs/images: python -m docs.make_images"""

import io
import math
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

from kronbeam.app.exports.animation import gif_bytes
from tests.browser.classroom import Phone
from tests.browser.dashboard import Dashboard
from tests.live import chromium, serving

IMAGES = Path(__file__).parent / "images"
FRAMES = 36


def dashboard_pictures() -> None:
    with serving() as server, chromium() as browser:
        app = Dashboard(browser.new_page(viewport={"width": 1366, "height": 768}), server.url)
        app.page.screenshot(path=IMAGES / "dashboard.png")
        maps, frames = app.page.locator('[data-view="patterns"]').bounding_box(), []
        app.marker("Interferer 1").hover()
        app.page.mouse.down()
        for step in range(FRAMES):
            angle = 2 * math.pi * step / FRAMES
            app.page.mouse.move(*app.pixel(0.65 * math.cos(angle), 0.1 + 0.65 * math.sin(angle)))
            app.settle()
            frame = Image.open(io.BytesIO(app.page.screenshot(clip=maps)))
            frame.thumbnail((800, 800))
            frames.append(frame)
    (IMAGES / "drag.gif").write_bytes(gif_bytes(frames, 140))


def class_picture() -> None:
    """Three phones vote twice."""
    with serving(env={"KRONBEAM_LEAD_KEY": "picture"}) as server, chromium() as browser:
        page = browser.new_page(viewport={"width": 1125, "height": 844})
        lecturer = Dashboard(page, server.url, "?lesson=3&lead=picture")
        phones = [Phone(browser, server.url) for _ in range(3)]
        for number, choices, then in ((1, (0, 1, 2), "Second round"), (2, (0, 1, 1), "Reveal")):
            for phone, choice in zip(phones, choices, strict=True):
                phone.page.get_by_text(f"Round {number}: choose").wait_for()
                phone.page.locator(".choices button").nth(choice).click()
            page.get_by_text(f"Round {number}: 3 voted").wait_for()
            lecturer.click(then)
        screens = [page, phones[1].page]
        for screen in screens:
            screen.locator(".bars").wait_for()
        left, right = (Image.open(io.BytesIO(screen.screenshot())) for screen in screens)
    picture = Image.new("RGB", (left.width + 20 + right.width, left.height), "white")
    picture.paste(left)
    picture.paste(right, (left.width + 20, 0))
    picture.save(IMAGES / "class.png", optimize=True)


def element_order_picture(n_h: int = 4, n_v: int = 3) -> None:
    orders = {
        "Kronbeam: along rows, from the bottom": lambda h, v: h + v * n_h,
        "phased.URA, Sionna: down columns, from the top": lambda h, v: h * n_v + n_v - 1 - v,
    }
    figure = Figure((8.5, 2.9), layout="constrained")
    for axes, (title, number) in zip(figure.subplots(1, 2), orders.items(), strict=True):
        places = sorted(
            ((h, v) for h in range(n_h) for v in range(n_v)), key=lambda at: number(*at)
        )
        axes.plot(*zip(*places, strict=True), "o-", color="#0b66b2", markersize=24, linewidth=1)
        for place in places:
            axes.text(*place, str(number(*place)), color="white", ha="center", va="center")
        axes.set(xlim=(-0.5, n_h - 0.5), ylim=(-0.5, n_v - 0.5), xticks=[], yticks=[])
        axes.set(xlabel="y, horizontal →", ylabel="z, up →")
        axes.set_title(title, size="medium")
    figure.savefig(IMAGES / "element-order.png", dpi=100)


if __name__ == "__main__":
    element_order_picture()
    dashboard_pictures()
    class_picture()
