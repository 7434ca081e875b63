"""The colours of charts and workbooks."""

INK, GREY, BLUE, PALE, ORANGE = "#222222", "#808080", "#0b5c9c", "#c9dced", "#d55e00"
SERIES = [BLUE, ORANGE, "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7a4f9e", GREY]
