"""The colours of charts and workbooks."""

INK, GREY, BLUE, PALE, ORANGE = "#222222", "#808080", "#0b5c9c", "#c9dced", "#d55e00"
