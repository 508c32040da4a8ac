"""The colours of `render.style` as CSS variables, for an element with a `data-theme`."""

from kronbeam.app.render.style import FONT, INKS, MARKER_COLOURS, THEMES

_COMMON = f"--font:{FONT};scrollbar-color:var(--edge) transparent;"
_CHROME = {
    "page": ("#eef1f6", "#0d121b"),
    "field": ("#f3f5f9", "#222b3c"),
    "muted": ("#515c6e", "#aab5c7"),
    "accent": ("#0b66b2", "#62b6ff"),
    "on-accent": ("#ffffff", "#08111d"),
    "good": ("#00704f", "#3ddbb0"),
    "bad": ("#b4163f", "#ff8fab"),
    "edge": ("#c3cad6", "#46526a"),
}


def _rule(theme: str) -> str:
    colours = {
        **vars(THEMES[theme]),
        **{name: pair[theme == "dark"] for name, pair in _CHROME.items()},
        **{f"ink-{key}": getattr(ink, theme) for key, ink in INKS.items()},
        **{f"marker-{key}": colour for key, colour in MARKER_COLOURS.items()},
        "design-background-text-color": "var(--text)",  # which Panel gives every component
    }
    variables = "".join(f"--{name}:{colour};" for name, colour in colours.items())
    return f'[data-theme="{theme}"]{{color-scheme:{theme};{_COMMON}{variables}}}\n'


THEME_CSS = "".join(map(_rule, THEMES))
