"""Each icon as one stroked SVG path in a box of 24 × 24."""

ICONS = {
    "undo": "M9 14L4 9l5-5M4 9h10a6 6 0 010 12h-3",
    "redo": "M15 14l5-5-5-5M20 9H10a6 6 0 000 12h3",
    "reset": "M4 4v5h5M4.6 9A8 8 0 114 13",
    "play": "M7 4l13 8-13 8z",
    "pause": "M8 5v14M16 5v14",
    "pin": "M8 3h8M10 3v6l-4 6h12l-4-6V3M12 15v7",
    "open": "M3 19V5h6l2 3h10v11z",
    "snapshot": "M12 3v12M7 10l5 5 5-5M4 20h16",
    "link": "M9 15l6-6M11 6l2-2a4.9 4.9 0 017 7l-2 2M13 18l-2 2a4.9 4.9 0 01-7-7l2-2",
    "present": "M3 4h18v12H3zM12 16v4M8 21h8",
    "theme": "M20 14.5A8.5 8.5 0 019.5 4 8.5 8.5 0 1020 14.5z",
    "help": "M8 8.5a4 4 0 116 3.5c-1.3.8-2 1.5-2 3M12 19.5v.1",
    "add": "M12 5v14M5 12h14",
    "remove": "M5 12h14",
    "close": "M6 6l12 12M18 6L6 18",
    "expand": "M14 4h6v6M10 20H4v-6M20 4l-6 6M4 20l6-6",
    "sliders": "M4 7h16M4 17h16M9 4v6M15 14v6",
    "more": "M4 6h16M4 12h16M4 18h16",
    "compare": "M3 17c5 0 4-10 9-10s4 10 9 10M3 11c5 0 4 9 9 9",
}
