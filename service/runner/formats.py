"""The formats that a result can take."""

MEDIA_TYPES = {
    "json": "application/json",
    "view": "application/json",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "svg": "image/svg+xml",
    "png": "image/png",
}
